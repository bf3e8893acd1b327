// The elements of the grid's lines.
import { classes, h } from '../shared/dom';
import type { GridLayout } from './grid-layout';
import { Strip } from './strip';
import { HEADER, type Line, type Table } from './table';

export const cellId = (line: number, column: number) => `cell-${line}-${column + 1}`;

export interface DrawnRow {
  readonly element: HTMLElement;
  /** Draws the cells between two distances from the grid's left edge. */
  showBetween(from: number, to: number): void;
}

function drawnRow(
  element: HTMLElement,
  header: HTMLElement,
  layout: GridLayout,
  { first, span, count }: Pick<Line, 'first' | 'span' | 'count'>,
  cellIn: (column: number) => HTMLElement,
): DrawnRow {
  header.ariaColIndex = '1';
  header.style.width = `${layout.headerWidth}px`;
  element.append(header);
  const cells = new Strip(header, (place) => {
    const cell = cellIn(first + place);
    const left = layout.left(place, span);
    cell.ariaColIndex = String(first + place + 2);
    cell.style.left = `${left}px`;
    cell.style.width = `${layout.left(place + 1, span) - left}px`;
    return { element: cell };
  });
  return { element, showBetween: (from, to) => cells.show(layout.placesBetween(from, to, span, count)) };
}

export function headingRow({ headings, corner }: Table, layout: GridLayout): DrawnRow {
  const element = h('div', { class: 'row headings', role: 'row', 'aria-rowindex': 1 });
  const header = h('div', { class: 'header', role: 'columnheader', 'aria-label': corner });
  const heading = (column: number) => h('div', { class: 'cell', role: 'columnheader' }, headings.text(column));
  return drawnRow(element, header, layout, { ...headings, first: 0 }, heading);
}

function bodyCell(line: Line, index: number, column: number): HTMLElement {
  const { text, description, look, marks = [], tint } = line.cell(column);
  const attributes = {
    id: cellId(index, column),
    class: classes('cell', look, ...marks, tint && 'tinted'),
    role: 'gridcell',
    title: description,
    'aria-label': description,
  };
  const element = h('div', attributes, text);
  if (tint) element.style.backgroundColor = tint;
  return element;
}

export function bodyRow(line: Line, index: number, layout: GridLayout): DrawnRow {
  const attributes = {
    class: classes('row', line.classes),
    role: 'row',
    'aria-rowindex': index + 2,
    'data-row': line.key,
  };
  const element = h('div', attributes);
  element.style.top = `${layout.top(index)}px`;
  const { label, children } = line.header();
  const header = h(
    'div',
    { id: cellId(index, HEADER), class: 'header', role: 'rowheader', 'aria-label': label },
    ...children,
  );
  return drawnRow(element, header, layout, line, (column) => bodyCell(line, index, column));
}
