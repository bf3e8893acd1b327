import { h } from '../shared/dom';
import { GridLayout, ROW_HEIGHT } from './grid-layout';
import { bodyRow, cellId, type DrawnRow, headingRow } from './grid-rows';
import { Strip } from './strip';
import { HEADER, type Line, type Room, type Table } from './table';

/** How far beyond its edges the grid is drawn, in pixels, since scrolling runs ahead of its events. */
const OVERSCAN = 110;
/** Always left free, so that a scroll bar that comes or goes does not change how rows wrap. */
const SCROLL_BAR_WIDTH = 16;

export interface Position {
  readonly line: number;
  /** `HEADER` for the line's name. */
  readonly column: number;
}

export interface GridListener {
  /** `open` for a double click on a cell, the `data-action` of what was clicked, or what `actionOfKey` gave. */
  act(action: string): void;
  actionOfKey(key: string, withControl: boolean): string | undefined;
  onSelect(): void;
}

const clamp = (value: number, low: number, high: number) => Math.max(low, Math.min(high, value));

/** An ARIA grid that holds elements only for the cells in sight. */
export class Grid {
  private readonly ruler = h('span', { class: 'ruler', 'aria-hidden': true }, '0'.repeat(100));
  private readonly canvas = h('div', { class: 'canvas', role: 'rowgroup' });
  readonly element = h('div', { class: 'grid code', role: 'grid', tabindex: 0 }, this.canvas, this.ruler);
  private layOut?: (room: Room) => Table;
  private table?: Table;
  private laidOutWidth = 0;
  private layout = new GridLayout({ headerWidth: 0, unitWidths: [] });
  private active: Position = { line: 0, column: HEADER };
  private drawn?: { readonly headings: DrawnRow; readonly body: Strip<DrawnRow> };

  constructor(private readonly listener: GridListener) {
    this.element.addEventListener('scroll', () => this.draw());
    this.element.addEventListener('keydown', (event) => this.onKey(event));
    this.element.addEventListener('mousedown', (event) => this.onMouseDown(event));
    this.element.addEventListener('dblclick', () => this.active.column !== HEADER && listener.act('open'));
    new ResizeObserver(() => (this.element.offsetWidth === this.laidOutWidth ? this.draw() : this.refresh())).observe(
      this.element,
    );
  }

  /** `layOut` is called again whenever the grid's width changes. */
  show(layOut: (room: Room) => Table): void {
    this.layOut = layOut;
    this.refresh();
  }

  /** Asks for the table and its cells anew. */
  refresh(): void {
    if (!this.layOut) return;
    const key = this.selectedLine?.key;
    const characterWidth = this.ruler.getBoundingClientRect().width / 100;
    this.laidOutWidth = this.element.offsetWidth;
    const table = this.layOut({ characterWidth, width: this.laidOutWidth - SCROLL_BAR_WIDTH });
    const layout = new GridLayout(table);
    this.table = table;
    this.layout = layout;
    this.canvas.style.width = `${layout.width}px`;
    this.canvas.style.height = `${layout.top(table.lineCount)}px`;
    this.element.ariaLabel = table.label;
    this.element.ariaRowCount = String(table.lineCount + 1);
    this.element.ariaColCount = String(table.columnCount + 1);
    const headings = headingRow(table, layout);
    this.canvas.replaceChildren(headings.element);
    this.drawn = { headings, body: new Strip(headings.element, (index) => bodyRow(table.line(index), index, layout)) };
    this.select(this.inRow(key, this.active.column));
    this.draw();
  }

  /** Absent in an empty table. */
  get selectedLine(): Line | undefined {
    return this.table && this.active.line < this.table.lineCount ? this.table.line(this.active.line) : undefined;
  }

  get position(): Position {
    return this.active;
  }

  get isSelectionInSight(): boolean {
    const cell = document.getElementById(cellId(this.active.line, this.active.column))?.getBoundingClientRect();
    const { top, right, bottom, left } = this.element.getBoundingClientRect();
    if (!cell) return false;
    const isBetweenSides = cell.left >= left + this.layout.headerWidth - 1 && cell.right <= right + 1;
    return isBetweenSides && cell.top >= top + ROW_HEIGHT - 1 && cell.bottom <= bottom + 1;
  }

  select({ line, column }: Position): void {
    this.active = { line: clamp(line, 0, (this.table?.lineCount ?? 0) - 1), column: HEADER };
    const { first = 0, count = 0 } = this.selectedLine ?? {};
    if (column > HEADER && count > 0) this.active = { ...this.active, column: clamp(column, first, first + count - 1) };
    this.markSelection();
    this.listener.onSelect();
  }

  /** After a jump, so that what surrounds the selected cell shows too. */
  centreSelection(): void {
    const { element, layout, active } = this;
    const { first = 0, span = 1 } = this.selectedLine ?? {};
    element.scrollTop = layout.top(active.line) - element.clientHeight / 2;
    element.scrollLeft = layout.left(active.column - first + 1, span) - (element.clientWidth + layout.headerWidth) / 2;
    this.revealSelection();
  }

  /** Brings the selected cell into sight, and returns its element. */
  revealSelection(): HTMLElement | null {
    const { element, layout, active } = this;
    const { first = 0, span = 1 } = this.selectedLine ?? {};
    const top = layout.top(active.line);
    element.scrollTop = clamp(element.scrollTop, top + ROW_HEIGHT - element.clientHeight, top - ROW_HEIGHT);
    const left = layout.left(active.column - first, span);
    const right = layout.left(active.column - first + 1, span);
    element.scrollLeft = Math.min(Math.max(element.scrollLeft, right - element.clientWidth), left - layout.headerWidth);
    this.draw();
    return document.getElementById(cellId(active.line, active.column));
  }

  private draw(): void {
    if (!this.drawn || !this.table) return;
    const { scrollLeft, scrollTop, clientWidth, clientHeight } = this.element;
    const bottom = scrollTop + clientHeight;
    const inSight = this.layout.linesBetween(scrollTop - OVERSCAN, bottom + OVERSCAN, this.table.lineCount);
    for (const row of [this.drawn.headings, ...this.drawn.body.show(inSight)]) {
      row.showBetween(scrollLeft - OVERSCAN, scrollLeft + clientWidth + OVERSCAN);
    }
    this.markSelection();
  }

  private markSelection(): void {
    const id = cellId(this.active.line, this.active.column);
    this.canvas.querySelector('[aria-selected]')?.removeAttribute('aria-selected');
    document.getElementById(id)?.setAttribute('aria-selected', 'true');
    this.element.setAttribute('aria-activedescendant', id);
  }

  private onMouseDown({ target, button }: MouseEvent): void {
    const id = (target as Element).closest('.canvas [id]')?.id.split('-');
    if (!id) return;
    this.select({ line: Number(id[1]), column: Number(id[2]) - 1 });
    const action = (target as Element).closest<HTMLElement>('[data-action]')?.dataset.action;
    if (action && button === 0) this.listener.act(action);
  }

  /** A column of a row, on whichever line has it. */
  private inRow(key: string | undefined, column: number): Position {
    const line = key === undefined ? undefined : this.table?.lineOf?.(key, column);
    return { line: line ?? this.active.line, column };
  }

  /** Moving up or down stays over the same unit, whatever the cells' sizes. */
  private moveByLines(table: Table, from: Line, distance: number): Position {
    const line = clamp(this.active.line + distance, 0, table.lineCount - 1);
    if (this.active.column === HEADER) return { line, column: HEADER };
    const to = table.line(line);
    return { line, column: to.first + Math.floor(((this.active.column - from.first) * from.span) / to.span) };
  }

  private destination(table: Table, from: Line, key: string, far: boolean): Position | undefined {
    const { column } = this.active;
    const page = Math.max(1, Math.floor(this.element.clientHeight / ROW_HEIGHT) - 1);
    const distance = { ArrowUp: -1, ArrowDown: 1, PageUp: -page, PageDown: page }[key];
    if (distance) return this.moveByLines(table, from, distance);
    if (key === 'ArrowLeft') return this.inRow(from.key, column - 1);
    if (key === 'ArrowRight') return this.inRow(from.key, column === HEADER ? from.first : column + 1);
    if (key === 'Home') return far ? { line: 0, column: HEADER } : this.inRow(from.key, HEADER);
    if (key !== 'End') return undefined;
    return far ? { line: Infinity, column: Infinity } : this.inRow(from.key, Infinity);
  }

  private onKey(event: KeyboardEvent): void {
    const { table, selectedLine } = this;
    if (!table || !selectedLine || event.altKey || event.shiftKey) return;
    const withControl = event.ctrlKey || event.metaKey;
    const destination = this.destination(table, selectedLine, event.key, withControl);
    const action = this.listener.actionOfKey(event.key, withControl);
    if (!destination && !action) return;
    event.preventDefault();
    event.stopPropagation();
    if (destination) this.select(destination);
    if (action) this.listener.act(action);
    this.revealSelection();
  }
}
