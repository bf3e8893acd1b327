import type { ArrayIndex, ArrayShape } from '../../../adapter/dap/messages';
import { Grid } from '../grid/grid';
import type { Cell } from '../grid/table';
import { h } from '../shared/dom';
import { arrayTable, PAGE } from './array-table';
import { Blocks } from './blocks';
import { cssColour, heatColour } from './colours';
import { isNonFinite, isUnknown, rounded } from './number-text';
import { Pictures } from './pictures';
import type { Requests } from './requests';
import { Scans } from './scans';
import { Slice } from './slice';
import { parseSubscripts, subscriptsOf } from './subscripts';
import { Summary } from './summary';
import { type Choices, Toolbar } from './toolbar';

const TINT_OPACITY = 0.35;
const ORIGIN = { row: 0, column: 0 };

/** What has been read of the array at one stop. */
interface Readings {
  readonly blocks: Blocks;
  readonly scans: Scans;
  /** At the stop before, to mark changes. */
  readonly before?: Blocks;
}

/** An array of one shape: its toolbar, findings, picture and grid. */
export class ArrayView {
  private choices: Choices;
  private readings: Readings;
  /** In characters. No column gets narrower, so that scrolling does not shake the grid. */
  private longestText = 1;
  private isDrawDue = false;
  private readonly goTo = (index: ArrayIndex) => this.select(index);
  private readonly toolbar = new Toolbar({
    choose: (changes) => this.choose(changes),
    goTo: this.goTo,
    goToTyped: (typed) => this.select(parseSubscripts(this.shape, typed, this.selected)),
  });
  private readonly summary = new Summary(this.goTo);
  private readonly pictures = new Pictures(this.goTo);
  private readonly grid = new Grid({
    act: (action) => action === 'copy' && this.copy(this.selectedText ?? ''),
    actionOfKey: (key, withControl) => (withControl && key === 'c' ? 'copy' : undefined),
    onSelect: () => this.drawAroundGrid(),
  });
  private readonly status = h('div', { class: 'status code', role: 'status' });
  readonly elements = [
    this.toolbar.element,
    this.summary.element,
    this.pictures.element,
    this.grid.element,
    this.status,
  ];

  constructor(
    private readonly name: string,
    readonly shape: ArrayShape,
    private readonly requests: Requests,
    private readonly copy: (text: string) => void,
  ) {
    const slice = Slice.first(shape);
    this.choices = { slice, picture: slice.isFlat ? 'row' : 'heat', allDigits: false, origin: ORIGIN };
    this.readings = this.newReadings();
  }

  /** Once its elements are in the page. */
  start(): void {
    this.toolbar.update(this.choices);
    this.grid.show((room) => {
      const { name: label, longestText } = this;
      return arrayTable({ ...this.choices, label, longestText, cellAt: (index) => this.cellAt(index) }, room);
    });
    this.grid.select({ line: 0, column: 0 });
  }

  /** The target has run or been written to. */
  readAgain(): void {
    this.readings = this.newReadings(this.readings.blocks);
    this.grid.refresh();
  }

  private newReadings(before?: Blocks): Readings {
    const blocks = new Blocks(this.requests, (texts) => {
      this.longestText = Math.max(this.longestText, ...texts.map((text) => this.shown(text).length));
      this.drawSoon();
    });
    return { blocks, before, scans: new Scans(this.requests, () => this.drawSoon()) };
  }

  private get selected(): ArrayIndex {
    const { slice, origin } = this.choices;
    const { line, column } = this.grid.position;
    return slice.indexAt({ row: origin.row + line, column: origin.column + Math.max(column, 0) });
  }

  private get selectedText(): string | undefined {
    return this.readings.blocks.textAt(this.choices.slice, this.selected);
  }

  private choose(changes: Partial<Choices>): void {
    const { slice, allDigits } = this.choices;
    const isTurned = changes.slice !== undefined && changes.slice.axes !== slice.axes;
    this.choices = { ...this.choices, ...(isTurned && { origin: ORIGIN }), ...changes };
    if (allDigits !== this.choices.allDigits) {
      // The widths are measured as blocks arrive.
      this.longestText = 1;
      this.readings = { ...this.newReadings(this.readings.before), scans: this.readings.scans };
    }
    this.toolbar.update(this.choices);
    this.grid.refresh();
  }

  private select(index: ArrayIndex): void {
    const slice = this.choices.slice.through(index);
    const { row, column } = slice.placeOf(index);
    const position = { line: row % PAGE.row, column: column % PAGE.column };
    this.choose({ slice, origin: { row: row - position.line, column: column - position.column } });
    this.grid.select(position);
    this.grid.centreSelection();
    this.grid.element.focus();
  }

  private shown(text: string): string {
    if (isUnknown(text)) return '?';
    return this.choices.allDigits ? text : rounded(text);
  }

  private describe(index: ArrayIndex, text = '…'): string {
    return `${this.name}${subscriptsOf(this.shape, index)} = ${text}`;
  }

  private cellAt(index: ArrayIndex): Cell {
    const { slice, picture } = this.choices;
    const { blocks, before, scans } = this.readings;
    const text = blocks.textAt(slice, index);
    if (text === undefined) return { text: '', description: this.describe(index) };
    const old = before?.seenAt(slice, index) ?? text;
    const isNumber = !isUnknown(text) && !isNonFinite(text);
    const range = picture === 'heat' && isNumber && scans.ofSlice(slice).range;
    return {
      text: this.shown(text),
      description: this.describe(index, text) + (old === text ? '' : `, changed from ${old}`),
      look: text === '0' || isUnknown(text) ? 'zero' : undefined,
      marks: [...(old === text ? [] : ['changed']), ...(isNonFinite(text) ? ['non-finite'] : [])],
      tint: range ? cssColour(heatColour(Number(text), range), TINT_OPACITY) : undefined,
    };
  }

  private drawSoon(): void {
    if (this.isDrawDue) return;
    this.isDrawDue = true;
    requestAnimationFrame(() => {
      this.isDrawDue = false;
      if (!this.grid.element.isConnected) return;
      // Wider columns would push the selection out of sight.
      const keepsSelection = this.grid.isSelectionInSight;
      this.grid.refresh();
      if (keepsSelection) this.grid.revealSelection();
    });
  }

  private drawAroundGrid(): void {
    const { slice, picture } = this.choices;
    const { selected, readings } = this;
    // This asks for the first block before any scan, which would keep it waiting.
    this.status.textContent = this.describe(selected, this.selectedText);
    this.summary.update(this.shape, readings.scans.ofWhole(slice));
    this.pictures.draw(picture, slice, selected, readings.scans);
  }
}
