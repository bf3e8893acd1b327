import type { BoardInput, BoardState } from '../../../adapter/dap/messages';
import { h } from '../shared/dom';

/** A slider for each analog input in use. */
export class AnalogInputs {
  readonly element = h('section');
  private readonly rows = new Map<string, { slider: HTMLInputElement; text: HTMLElement }>();
  /** The slider under the pointer is not moved by an answer from before. */
  private dragged?: HTMLInputElement;

  constructor(private readonly send: (input: BoardInput) => void) {}

  show({ analogInputs, supplyVolts }: BoardState): void {
    const names = analogInputs.map(({ name }) => name);
    this.element.hidden = names.length === 0;
    if (names.join() !== [...this.rows.keys()].join()) {
      this.rows.clear();
      this.element.replaceChildren(h('h2', {}, 'Analog inputs'), ...names.map((name) => this.row(name, supplyVolts)));
    }
    for (const { name, volts } of analogInputs) {
      const row = this.rows.get(name);
      if (!row) continue;
      row.text.textContent = `${volts.toFixed(2)} V`;
      if (row.slider !== this.dragged) row.slider.valueAsNumber = volts;
    }
  }

  private row(name: string, max: number): HTMLElement {
    const slider = h('input', { type: 'range', min: 0, max, step: 0.01, 'aria-label': name });
    const text = h('span', { class: 'measure' });
    slider.addEventListener('input', () => {
      this.dragged = slider;
      this.send({ analogInput: name, volts: slider.valueAsNumber });
    });
    slider.addEventListener('change', () => {
      this.dragged = undefined;
    });
    this.rows.set(name, { slider, text });
    return h('div', { class: 'waveform' }, h('span', { class: 'name code' }, name), slider, text);
  }
}
