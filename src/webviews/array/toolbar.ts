import type { ArrayIndex } from '../../../adapter/dap/messages';
import { Dropdown, Tabs, toggleButton } from '../grid/controls';
import { button, h, icon } from '../shared/dom';
import { PAGE } from './array-table';
import type { Picture } from './pictures';
import { type GridPlace, rankOf, type Slice } from './slice';
import { COMPLEX_PARTS } from './subscripts';

export interface Choices {
  readonly slice: Slice;
  readonly picture: Picture;
  readonly allDigits: boolean;
  /** Of the page that the grid has. */
  readonly origin: GridPlace;
}

export interface ToolbarListener {
  choose(changes: Partial<Choices>): void;
  goTo(index: ArrayIndex): void;
  /** Throws a `RangeError` that says what to type instead. */
  goToTyped(subscripts: string): void;
}

const PICTURES = { heat: 'Heat Map', row: 'Plot Row', column: 'Plot Column', none: 'Grid Only' };
const FLAT_PICTURES = { row: 'Plot', heat: 'Heat Map', none: 'Grid Only' };

export function labelled(label: string, input: HTMLInputElement): HTMLElement {
  return h('label', { class: 'dropdown' }, h('span', { class: 'quiet' }, label), input);
}

export class Toolbar {
  private choices?: Choices;
  private readonly tabs = new Tabs('Picture', (picture) => this.listener.choose({ picture: picture as Picture }));
  private readonly axes = ['Rows', 'Columns'].map(
    (label, direction) =>
      new Dropdown(label, (axis) =>
        this.listener.choose({ slice: this.choices?.slice.withAxis(direction, Number(axis)) }),
      ),
  );
  private readonly held = h('span', { class: 'group' });
  private readonly heldInputs = new Map<number, HTMLInputElement>();
  private readonly complexPart = new Dropdown('Part', (part) =>
    this.hold((this.choices?.slice.fixed.length ?? 0) - 1, Number(part)),
  );
  private readonly pages = h('span', { class: 'group' });
  private readonly subscripts = h('input', { class: 'subscripts', spellcheck: false });
  private readonly allDigits = toggleButton('Show All Digits', 'symbol-numeric', (allDigits) =>
    this.listener.choose({ allDigits }),
  );
  readonly element = h(
    'div',
    { class: 'toolbar' },
    this.tabs.element,
    ...this.axes.map(({ element }) => element),
    this.held,
    this.complexPart.element,
    this.pages,
    labelled('Go to', this.subscripts),
    this.allDigits,
  );

  constructor(private readonly listener: ToolbarListener) {
    this.subscripts.addEventListener('input', () => this.subscripts.setCustomValidity(''));
    this.subscripts.addEventListener('keydown', ({ key }) => key === 'Enter' && this.goToTyped());
  }

  update(choices: Choices): void {
    const { slice, picture, allDigits } = choices;
    const isSameLayout = this.choices?.slice.shape === slice.shape && this.choices.slice.axes === slice.axes;
    this.choices = choices;
    const rank = rankOf(slice.shape);
    const pictures = Object.entries(slice.isFlat ? FLAT_PICTURES : PICTURES);
    this.tabs.update(
      pictures.map(([value, label]) => ({ value, label })),
      picture,
    );
    const dimensions = Array.from({ length: rank }, (_, axis) => ({
      value: String(axis),
      label: `Subscript ${axis + 1}`,
    }));
    this.axes.forEach((dropdown, direction) =>
      dropdown.update(rank > 2 ? dimensions : [], String(slice.axes[direction])),
    );
    if (!isSameLayout) this.makeHeldInputs(slice);
    for (const [axis, input] of this.heldInputs)
      input.valueAsNumber = slice.fixed[axis] + slice.shape.dimensions[axis].lowerBound;
    const parts = slice.shape.isComplex ? COMPLEX_PARTS.map((label, part) => ({ value: String(part), label })) : [];
    this.complexPart.update(parts, String(slice.fixed.at(-1)));
    this.updatePages(choices);
    this.subscripts.placeholder = slice.shape.dimensions
      .slice(0, rank)
      .map(({ lowerBound }) => lowerBound)
      .join(', ');
    this.allDigits.ariaPressed = String(allDigits);
  }

  private hold(heldAxis: number, offset: number): void {
    const slice = this.choices?.slice;
    if (slice)
      this.listener.choose({
        slice: slice.through(slice.fixed.map((old, axis) => (axis === heldAxis ? offset : old))),
      });
  }

  /** A box for each subscript that is neither the rows nor the columns. */
  private makeHeldInputs({ shape, axes }: Slice): void {
    this.heldInputs.clear();
    shape.dimensions.slice(0, rankOf(shape)).forEach(({ lowerBound, count }, axis) => {
      if (axes.includes(axis)) return;
      const input = h('input', { type: 'number', required: true, min: lowerBound, max: lowerBound + count - 1 });
      input.addEventListener('input', () => input.validity.valid && this.hold(axis, input.valueAsNumber - lowerBound));
      this.heldInputs.set(axis, input);
    });
    this.held.replaceChildren(...[...this.heldInputs].map(([axis, input]) => labelled(`Subscript ${axis + 1}`, input)));
  }

  private updatePages({ slice, origin: { row, column } }: Choices): void {
    const neighbours = [
      ['Earlier Rows', 'arrow-up', { row: row - 1, column }],
      ['Later Rows', 'arrow-down', { row: row + PAGE.row, column }],
      ['Earlier Columns', 'arrow-left', { row, column: column - 1 }],
      ['Later Columns', 'arrow-right', { row, column: column + PAGE.column }],
    ] as const;
    const exists = (place: GridPlace) =>
      place.row >= 0 && place.row < slice.rows && place.column >= 0 && place.column < slice.columns;
    const buttons = neighbours
      .filter(([, , place]) => exists(place))
      .map(([title, name, place]) =>
        button(
          { class: 'toggle', title, 'aria-label': title },
          () => this.listener.goTo(slice.indexAt(place)),
          icon(name),
        ),
      );
    this.pages.replaceChildren(...buttons);
  }

  private goToTyped(): void {
    try {
      this.listener.goToTyped(this.subscripts.value);
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      this.subscripts.setCustomValidity(error.message);
      this.subscripts.reportValidity();
    }
  }
}
