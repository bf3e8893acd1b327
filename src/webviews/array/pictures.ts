import type { ArrayIndex } from '../../../adapter/dap/messages';
import { h } from '../shared/dom';
import { HeatMap } from './heat-map';
import { LinePlot } from './line-plot';
import type { RunningScan } from './running-scan';
import type { Scans } from './scans';
import type { Slice } from './slice';

export type Picture = 'heat' | 'row' | 'column' | 'none';

/** The picture above the grid. A click on it goes to that element. */
export class Pictures {
  private readonly heatMap: HeatMap;
  private readonly linePlot: LinePlot;
  readonly element = h('div', { class: 'picture' });
  private curve?: { readonly axis: number; readonly through: ArrayIndex };
  /** What the heat map was last drawn from. */
  private drawn: readonly unknown[] = [];

  constructor(goTo: (index: ArrayIndex) => void) {
    this.heatMap = new HeatMap(goTo);
    this.linePlot = new LinePlot((offset) => {
      const { curve } = this;
      if (curve) goTo(curve.through.map((old, axis) => (axis === curve.axis ? offset : old)));
    });
    this.element.append(this.heatMap.element, this.linePlot.element);
  }

  draw(picture: Picture, slice: Slice, selected: ArrayIndex, scans: Scans): void {
    this.element.hidden = picture === 'none';
    this.heatMap.element.hidden = picture !== 'heat';
    this.linePlot.element.hidden = picture === 'heat';
    if (picture === 'heat') this.drawHeat(slice, selected, scans.ofSlice(slice));
    else if (picture !== 'none') this.drawCurve(picture === 'row', slice, selected, scans);
  }

  private drawHeat(slice: Slice, selected: ArrayIndex, scan: RunningScan): void {
    const from = [slice, scan, scan.findings];
    if (from.some((item, at) => item !== this.drawn[at])) this.heatMap.draw(slice, scan);
    this.drawn = from;
    this.heatMap.mark(slice, selected);
  }

  private drawCurve(isRow: boolean, slice: Slice, through: ArrayIndex, scans: Scans): void {
    const { dimensions } = slice.shape;
    const [axis, other] = isRow ? [...slice.axes].reverse() : slice.axes;
    const title = slice.isFlat ? '' : `${isRow ? 'Row' : 'Column'} ${through[other] + dimensions[other].lowerBound}`;
    this.curve = { axis, through };
    this.linePlot.draw(title, scans.ofCurve(slice, axis, through), axis, dimensions[axis].lowerBound);
  }
}
