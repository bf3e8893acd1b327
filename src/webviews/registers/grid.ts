import type { RegisterAction } from '../../registers/messages';
import { h } from '../shared/dom';
import type { ArrangedRow } from './arrange';
import { GridLayout, ROW_HEIGHT } from './grid-layout';
import { bodyRow, cellId, type DrawnRow, HEADER, headingRow } from './grid-rows';
import type { Row, Sheet } from './sheet';
import { Strip } from './strip';

/** How far beyond its edges the grid is drawn, in pixels, since scrolling runs ahead of its events. */
const OVERSCAN = 110;

export interface Selection {
  readonly row: Row;
  /** `HEADER` for the row's name. */
  readonly column: number;
}

const clamp = (value: number, low: number, high: number) => Math.max(low, Math.min(high, value));

/** An ARIA grid that holds elements only for the cells in sight. */
export class Grid {
  private readonly ruler = h('span', { class: 'ruler', 'aria-hidden': true }, '0'.repeat(100));
  private readonly canvas = h('div', { class: 'canvas', role: 'rowgroup' });
  readonly element = h('div', { class: 'grid code', role: 'grid', tabindex: 0 }, this.canvas, this.ruler);
  private sheet: Sheet = { label: '', headings: [], span: 1, rows: [] };
  private rows: readonly ArrangedRow[] = [];
  private layout = new GridLayout(this.sheet, [], 0);
  private active = { row: 0, column: HEADER };
  private drawn?: { readonly headings: DrawnRow; readonly body: Strip<DrawnRow> };

  constructor(private readonly act: (action: RegisterAction) => void) {
    this.element.addEventListener('scroll', () => this.draw());
    this.element.addEventListener('keydown', (event) => this.onKey(event));
    this.element.addEventListener('mousedown', (event) => this.onMouseDown(event));
    this.element.addEventListener('dblclick', () => this.active.column !== HEADER && act('edit'));
    // The width of a character is not known while the view is hidden.
    new ResizeObserver(() => (this.layout.isMeasured ? this.draw() : this.show(this.sheet, this.rows))).observe(
      this.element,
    );
  }

  show(sheet: Sheet, rows: readonly ArrangedRow[]): void {
    const selected = rows.findIndex(({ row }) => row.name === this.selection?.row.name);
    const characterWidth = this.ruler.getBoundingClientRect().width / 100;
    this.sheet = sheet;
    this.rows = rows;
    this.layout = new GridLayout(sheet, this.shownRows, characterWidth, this.layout);
    this.canvas.style.width = `${this.layout.width}px`;
    this.canvas.style.height = `${this.layout.top(rows.length)}px`;
    this.element.ariaLabel = sheet.label;
    this.element.ariaRowCount = String(rows.length + 1);
    this.element.ariaColCount = String(Math.max(sheet.headings.length, ...rows.map(({ row }) => row.count)) + 1);
    const headings = headingRow(sheet, this.layout);
    this.canvas.replaceChildren(headings.element);
    this.drawn = { headings, body: new Strip(headings.element, (index) => bodyRow(rows[index], index, this.layout)) };
    this.select(selected < 0 ? this.active.row : selected, this.active.column);
    this.draw();
  }

  get shownRows(): Row[] {
    return this.rows.map(({ row }) => row);
  }

  get selection(): Selection | undefined {
    const item = this.rows.at(this.active.row);
    return item && { row: item.row, column: this.active.column };
  }

  /** Brings the selected cell into sight, and returns its element. */
  revealSelection(): HTMLElement | null {
    const { element, layout, active } = this;
    const span = this.selection?.row.span ?? 1;
    const top = layout.top(active.row);
    element.scrollTop = clamp(element.scrollTop, top + ROW_HEIGHT - element.clientHeight, top - ROW_HEIGHT);
    const left = layout.left(active.column, span);
    const right = layout.left(active.column + 1, span);
    element.scrollLeft = Math.min(Math.max(element.scrollLeft, right - element.clientWidth), left - layout.headerWidth);
    this.draw();
    return document.getElementById(cellId(active.row, active.column));
  }

  private draw(): void {
    if (!this.drawn) return;
    const { scrollLeft, scrollTop, clientWidth, clientHeight } = this.element;
    const inSight = this.layout.rowsBetween(
      scrollTop - OVERSCAN,
      scrollTop + clientHeight + OVERSCAN,
      this.rows.length,
    );
    for (const row of [this.drawn.headings, ...this.drawn.body.show(inSight)]) {
      row.showBetween(scrollLeft - OVERSCAN, scrollLeft + clientWidth + OVERSCAN);
    }
    this.markSelection();
  }

  private select(row: number, column: number): void {
    const index = clamp(row, 0, this.rows.length - 1);
    this.active = { row: index, column: clamp(column, HEADER, (this.rows.at(index)?.row.count ?? 0) - 1) };
    this.markSelection();
  }

  private markSelection(): void {
    const id = cellId(this.active.row, this.active.column);
    this.canvas.querySelector('[aria-selected]')?.removeAttribute('aria-selected');
    document.getElementById(id)?.setAttribute('aria-selected', 'true');
    this.element.setAttribute('aria-activedescendant', id);
    // The `when` clauses of the context menu in package.json read these.
    const row = this.selection?.row;
    this.element.dataset.vscodeContext = JSON.stringify({
      webviewSection: row && 'grid',
      editable: row?.assign !== undefined && this.active.column !== HEADER,
      retypable: row?.type !== undefined,
      preventDefaultContextMenuItems: true,
    });
  }

  private onMouseDown({ target, button }: MouseEvent): void {
    const id = (target as Element).closest('.canvas [id]')?.id.split('-');
    if (!id) return;
    this.select(Number(id[1]), Number(id[2]) - 1);
    const action = (target as Element).closest<HTMLElement>('[data-action]')?.dataset.action;
    if (action && button === 0) this.act(action as RegisterAction);
  }

  /** Moving up or down stays over the same byte, whatever the lane sizes. */
  private moveByRows(distance: number): [number, number] {
    const { row, column } = this.active;
    const next = clamp(row + distance, 0, this.rows.length - 1);
    if (column === HEADER) return [next, HEADER];
    return [next, Math.floor((column * this.rows[row].row.span) / this.rows[next].row.span)];
  }

  private destination(key: string, far: boolean): [number, number] | undefined {
    const { row, column } = this.active;
    const page = Math.max(1, Math.floor(this.element.clientHeight / ROW_HEIGHT) - 1);
    const distance = { ArrowUp: -1, ArrowDown: 1, PageUp: -page, PageDown: page }[key];
    if (distance) return this.moveByRows(distance);
    if (key === 'ArrowLeft' || key === 'ArrowRight') return [row, column + (key === 'ArrowLeft' ? -1 : 1)];
    if (key === 'Home') return [far ? 0 : row, HEADER];
    return key === 'End' ? [far ? Infinity : row, Infinity] : undefined;
  }

  private actionOfKey(key: string, withControl: boolean): RegisterAction | undefined {
    const onHeader = this.active.column === HEADER;
    if (withControl) return key === 'c' ? 'copyValue' : undefined;
    if (key === 'Enter' || key === 'F2') return onHeader ? 'showAs' : 'edit';
    if (key !== ' ') return undefined;
    return onHeader ? 'togglePin' : 'edit';
  }

  private onKey(event: KeyboardEvent): void {
    if (!this.selection || event.altKey || event.shiftKey) return;
    const withControl = event.ctrlKey || event.metaKey;
    const destination = this.destination(event.key, withControl);
    const action = this.actionOfKey(event.key, withControl);
    if (!destination && !action) return;
    event.preventDefault();
    event.stopPropagation();
    if (destination) this.select(...destination);
    if (action) this.act(action);
    this.revealSelection();
  }
}
