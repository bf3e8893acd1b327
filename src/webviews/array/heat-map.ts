import type { ArrayIndex, FoundElement } from '../../../adapter/dap/messages';
import { h } from '../shared/dom';
import { cssColour, heatColour, NON_FINITE_COLOUR, SCALE_GRADIENT } from './colours';
import { rounded } from './number-text';
import type { RunningScan } from './running-scan';
import type { Slice } from './slice';

/** Along a side that has more points, a NaN is drawn over its neighbours too. */
const MOST_POINTS_SEEN_SINGLY = 64;

/** An end of the scale. `beyond` stands before one that leaves outliers out. */
function endText(extreme: FoundElement | undefined, end: number | undefined, beyond: string): string {
  if (!extreme || end === undefined) return '';
  const isExtreme = Math.fround(Number(extreme.text)) === Math.fround(end);
  return isExtreme ? rounded(extreme.text) : `${beyond} ${rounded(String(end))}`;
}

/** A whole slice as a picture. A point that stands for many elements has the colour halfway between their extremes. */
export class HeatMap {
  private readonly canvas = h('canvas', { role: 'img', 'aria-label': 'Heat map' });
  private readonly cursor = h('div', { class: 'cursor' });
  private readonly ends = [h('span'), h('span')];
  private readonly scale = h('span', { class: 'scale' });
  readonly element = h(
    'div',
    { class: 'heat-map' },
    h('div', { class: 'points' }, this.canvas, this.cursor),
    h('div', { class: 'legend code quiet' }, this.ends[0], this.scale, this.ends[1]),
  );
  private slice?: Slice;

  constructor(onChoose: (index: ArrayIndex) => void) {
    this.scale.style.background = SCALE_GRADIENT;
    this.canvas.addEventListener('click', ({ offsetX, offsetY }) => {
      if (!this.slice) return;
      const { counts, isFlat } = this.slice;
      const [x, y] = [offsetX / this.canvas.clientWidth, offsetY / this.canvas.clientHeight];
      const offsets = (isFlat ? [x] : [y, x]).map((fraction, at) =>
        Math.max(0, Math.min(Math.floor(fraction * counts[at]), counts[at] - 1)),
      );
      onChoose(this.slice.indexOf(offsets));
    });
  }

  draw(slice: Slice, scan: RunningScan): void {
    this.slice = slice;
    const [height, width] = [1, ...slice.axes.map((axis) => scan.binCounts[axis])].slice(-2);
    // Bins are numbered in the order of the dimensions, whichever is drawn downwards.
    const isTransposed = slice.axes[0] > slice.axes[1];
    const pointOf = (number: number) =>
      isTransposed ? (number % height) * width + Math.floor(number / height) : number;
    const image = new ImageData(width, height);
    const bins = [...scan.bins.values()];
    for (const { number, range } of bins) {
      if (range && scan.range)
        image.data.set([...heatColour(range[0] / 2 + range[1] / 2, scan.range), 255], pointOf(number) * 4);
    }
    Object.assign(this.canvas, { width, height });
    const context = this.canvas.getContext('2d');
    if (!context) return;
    context.putImageData(image, 0, 0);
    context.fillStyle = cssColour(NON_FINITE_COLOUR);
    const [across, down] = [width, height].map((points) => Number(points > MOST_POINTS_SEEN_SINGLY));
    for (const point of bins.filter((bin) => bin.hasNonFinite).map((bin) => pointOf(bin.number))) {
      context.fillRect((point % width) - across, Math.floor(point / width) - down, 1 + 2 * across, 1 + 2 * down);
    }
    this.ends[0].textContent = endText(scan.findings?.minimum, scan.range?.[0], '≤');
    this.ends[1].textContent = endText(scan.findings?.maximum, scan.range?.[1], '≥');
  }

  mark(slice: Slice, index: ArrayIndex): void {
    const [top, left] = [0.5, ...slice.axes.map((axis, at) => (index[axis] + 0.5) / slice.counts[at])].slice(-2);
    Object.assign(this.cursor.style, { top: `${top * 100}%`, left: `${left * 100}%` });
  }
}
