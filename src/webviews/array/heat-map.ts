import type { ArrayIndex } from '../../../adapter/dap/messages';
import { h } from '../shared/dom';
import { heatColour, NON_FINITE_COLOUR, SCALE_GRADIENT } from './colours';
import { rounded } from './number-text';
import type { RunningScan } from './running-scan';
import type { Slice } from './slice';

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
    const image = new ImageData(width, height);
    const whole = scan.range;
    for (const { number, range, hasNonFinite } of scan.bins.values()) {
      const point = isTransposed ? (number % height) * width + Math.floor(number / height) : number;
      const colour = hasNonFinite
        ? NON_FINITE_COLOUR
        : range && whole && heatColour(range[0] / 2 + range[1] / 2, whole);
      if (colour) image.data.set([...colour, 255], point * 4);
    }
    Object.assign(this.canvas, { width, height });
    this.canvas.getContext('2d')?.putImageData(image, 0, 0);
    this.ends[0].textContent = rounded(scan.findings?.minimum?.text ?? '');
    this.ends[1].textContent = rounded(scan.findings?.maximum?.text ?? '');
  }

  mark(slice: Slice, index: ArrayIndex): void {
    const [top, left] = [0.5, ...slice.axes.map((axis, at) => (index[axis] + 0.5) / slice.counts[at])].slice(-2);
    Object.assign(this.cursor.style, { top: `${top * 100}%`, left: `${left * 100}%` });
  }
}
