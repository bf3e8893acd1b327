import type { BoardState, PinState } from '../../../adapter/dap/messages';
import { h } from '../shared/dom';
import { durationText, rateText } from './units';

/** The drawing's own units. It is stretched to the page's width. */
const [WIDTH, HEIGHT, HIGH, LOW] = [1000, 22, 3, 19];
const DIVISIONS = 5;

type Waveform = NonNullable<PinState['waveform']>;

function svg(tag: string, attributes: Record<string, string | number>, ...children: SVGElement[]): SVGElement {
  const element = document.createElementNS('http://www.w3.org/2000/svg', tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.append(...children);
  return element;
}

/** The rate and duty of the last whole period. */
function measure({ edges }: Waveform, isHigh: boolean): string {
  if (edges.length < 3) return '';
  const [first, middle, last] = edges.slice(-3);
  const high = isHigh ? middle - first : last - middle;
  return last > first ? `${rateText(1 / (last - first))}, ${Math.round((100 * high) / (last - first))}%` : '';
}

function trace({ edges, knownFrom }: Waveform, isHigh: boolean, now: number, span: number): SVGElement {
  const x = (seconds: number): string => (WIDTH * (1 - (now - seconds) / span)).toFixed(1);
  const yBefore = (edge: number): number => (((edges.length - edge) % 2 === 0) === isHigh ? HIGH : LOW);
  const steps = edges.map((seconds, edge) => `H${x(seconds)}V${yBefore(edge + 1)}`);
  const grid = Array.from({ length: DIVISIONS + 1 }, (_, line) => `M${(line * WIDTH) / DIVISIONS} 0V${HEIGHT}`);
  return svg(
    'svg',
    { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, preserveAspectRatio: 'none', 'aria-hidden': 'true' },
    svg('path', { class: 'grid-lines', d: grid.join('') }),
    svg('path', { class: 'trace', d: `M${x(knownFrom)} ${yBefore(0)}${steps.join('')}H${WIDTH}` }),
  );
}

function axis(span: number): HTMLElement {
  const labels = Array.from(
    { length: DIVISIONS },
    (_, line) => `−${durationText((span * (DIVISIONS - line)) / DIVISIONS)}`,
  );
  return h('div', { class: 'axis quiet' }, ...labels.map((label) => h('span', {}, label)));
}

/** The last `span` seconds of each pin in use. The right edge is now. */
export function waveforms({ ports, seconds }: BoardState, span: number): HTMLElement[] {
  const rows = ports
    .flatMap(({ pins }) => pins)
    .flatMap(({ name, waveform, isOutput, isHigh = false }) => {
      if (!waveform) return [];
      const row = h(
        'div',
        { class: `waveform ${isOutput ? 'output' : 'input'}`, 'data-waveform': name },
        h('span', { class: 'name code' }, name),
        trace(waveform, isHigh, seconds, span),
        h('span', { class: 'measure quiet', title: 'The rate and duty of the last period' }, measure(waveform, isHigh)),
      );
      return [row];
    });
  if (rows.length === 0) return [h('p', { class: 'quiet' }, 'No pin has changed yet.')];
  return [...rows, h('div', { class: 'waveform' }, h('span'), axis(span))];
}
