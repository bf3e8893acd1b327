import UPlot from 'uplot';
import { h } from '../shared/dom';
import { cssColour, NON_FINITE_COLOUR } from './colours';
import type { RunningScan } from './running-scan';

const TITLE_HEIGHT = 22;

const themed = (name: string) => () => getComputedStyle(document.body).getPropertyValue(`--vscode-${name}`);

function axis(more: UPlot.Axis): UPlot.Axis {
  const rule = { stroke: 'rgb(128 128 128 / 0.2)', width: 1 };
  return {
    stroke: themed('descriptionForeground'),
    font: `11px ${themed('font-family')()}`,
    grid: rule,
    ticks: rule,
    ...more,
  };
}

const tickText = (value: number) => String(Number(value.toPrecision(6)));

/** One dimension as a curve. Where a point stands for many elements, the band between their extremes is drawn. */
export class LinePlot {
  private readonly title = h('div', { class: 'plot-title code quiet' });
  readonly element = h('div', { class: 'line-plot', role: 'img', 'aria-label': 'Line plot' }, this.title);
  private readonly plot: UPlot;
  private offsets: readonly number[] = [];

  constructor(onChoose: (offset: number) => void) {
    const curve = { stroke: themed('charts-blue'), width: 1.5 };
    const red = cssColour(NON_FINITE_COLOUR);
    const options: UPlot.Options = {
      width: 0,
      height: 0,
      legend: { show: false },
      cursor: { y: false, drag: { x: false }, points: { show: false } },
      scales: { x: { time: false }, marks: { range: [0, 1] } },
      axes: [
        axis({ size: 30, values: (_, ticks) => ticks.map((tick) => (Number.isInteger(tick) ? tick : '')) }),
        axis({ size: 72, values: (_, ticks) => ticks.map(tickText) }),
      ],
      series: [
        {},
        curve,
        curve,
        { scale: 'marks', paths: () => null, points: { show: true, size: 7, stroke: red, fill: red } },
      ],
      bands: [{ series: [2, 1], fill: 'rgb(64 140 240 / 0.35)' }],
    };
    this.plot = new UPlot(options, [[], [], [], []], this.element);
    this.plot.over.addEventListener('click', () => {
      const { idx } = this.plot.cursor;
      if (typeof idx === 'number') onChoose(this.offsets[idx]);
    });
    new ResizeObserver(() => {
      const { clientWidth, clientHeight } = this.element;
      if (clientWidth > 0) this.plot.setSize({ width: clientWidth, height: clientHeight - TITLE_HEIGHT });
    }).observe(this.element);
  }

  /** `scan` runs along `axis` alone. A NaN or an infinity is a dot at the top. */
  draw(title: string, scan: RunningScan, axis: number, lowerBound: number): void {
    const bins = Array.from({ length: scan.binCounts[axis] }, (_, number) => scan.bins.get(number));
    this.offsets = bins.map((_, number) => scan.startOfBin(axis, number));
    this.title.textContent = title;
    this.plot.setData([
      this.offsets.map((offset) => offset + lowerBound),
      bins.map((bin) => bin?.range?.[0] ?? null),
      bins.map((bin) => bin?.range?.[1] ?? null),
      bins.map((bin) => (bin?.hasNonFinite ? 1 : null)),
    ]);
  }
}
