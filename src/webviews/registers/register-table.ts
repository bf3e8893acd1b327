// Lays the rows of a sheet out on the lines of the grid.
import type { Line, Room, Table } from '../grid/table';
import { classes, h, icon } from '../shared/dom';
import type { ArrangedRow } from './arrange';
import { type ColumnWidths, wrapped } from './columns';
import type { Sheet } from './sheet';

/** In a row's header: the marker, the pin and the gaps. */
const HEADER_EXTRAS = 50;
/** In characters: room for the variables beside a name, and for a cell of prose. */
const LONGEST_CAPTION = 20;
const NOTE_LENGTH = 48;

const longest = (texts: readonly (string | undefined)[]) => Math.max(0, ...texts.map((text = '') => text.length));

function header({ row, pinned, used }: ArrangedRow): ReturnType<Line['header']> {
  const { name, type, caption, typeEvidence } = row;
  const label = [name, caption?.description, type?.name, pinned && 'pinned', used && 'used by the instruction'];
  const typeTitle = [typeEvidence && `${type?.name}, ${typeEvidence}`, 'Show As…'].filter(Boolean).join('\n');
  const children = [
    h(
      'span',
      { class: 'marker', title: used ? 'Used by the instruction' : undefined },
      used && icon('debug-stackframe'),
    ),
    h('span', { class: 'name' }, name),
    h('span', { class: 'caption', title: caption?.description }, caption?.text),
    type && h('span', { class: 'type', 'data-action': 'showAs', title: typeTitle }, type.name),
    h(
      'span',
      { class: 'pin', 'data-action': 'togglePin', title: pinned ? 'Unpin' : 'Pin' },
      icon(pinned ? 'pinned' : 'pin'),
    ),
  ];
  return { label: label.filter(Boolean).join(', '), children };
}

function linesOf(item: ArrangedRow, unitsInLine: number): Line[] {
  const { row, pinned, endsTop } = item;
  const perLine = Math.min(row.count, Math.max(1, Math.floor(unitsInLine / row.span)));
  const count = Math.ceil(row.count / perLine) || 1;
  return Array.from({ length: count }, (_, index) => {
    const first = index * perLine;
    const goesOn = () => ({
      label: `${row.name}, from lane ${first}`,
      children: [h('span', { class: 'first-lane' }, `[${first}]`)],
    });
    return {
      key: row.name,
      first,
      count: Math.min(perLine, row.count - first),
      span: row.span,
      classes: classes(pinned && 'pinned', endsTop && index === count - 1 && 'ends-top'),
      header: index === 0 ? () => header(item) : goesOn,
      cell: (column) => row.cell(column),
    };
  });
}

export function registerTable(
  sheet: Sheet,
  items: readonly ArrangedRow[],
  columns: ColumnWidths,
  room: Room,
  wraps: boolean,
): Table {
  const rows = items.map(({ row }) => row);
  const { characterWidth } = room;
  const captions = Math.min(longest(rows.map(({ caption }) => caption && ` ${caption.text} `)), LONGEST_CAPTION);
  const characters = longest(rows.map(({ name }) => name)) + captions + longest(rows.map(({ type }) => type?.name));
  const headerWidth = Math.ceil(characters * characterWidth) + HEADER_EXTRAS;
  const widths = columns.measure(sheet, rows, characterWidth);
  const widestSpan = Math.max(sheet.span, ...rows.map(({ span }) => span));
  const unitWidths = wraps ? wrapped(widths, room.width - headerWidth, widestSpan) : widths;
  const lines = items.flatMap((item) =>
    linesOf(item, unitWidths.length < widths.length ? unitWidths.length : Infinity),
  );
  return {
    label: sheet.label,
    corner: 'Register',
    headings: {
      count: Math.min(sheet.headings.length, unitWidths.length / sheet.span),
      span: sheet.span,
      text: (column) => sheet.headings[column],
    },
    columnCount: Math.max(sheet.headings.length, ...rows.map(({ count }) => count)),
    lineCount: lines.length,
    line: (index) => lines[index],
    lineOf(key, column) {
      const indexes = [...lines.keys()].filter((index) => lines[index].key === key);
      return indexes.find((index) => column < lines[index].first + lines[index].count) ?? indexes.at(-1);
    },
    headerWidth,
    unitWidths,
    leastWidth: wraps ? 0 : headerWidth + (unitWidths.at(0) ?? 0) + NOTE_LENGTH * characterWidth,
  };
}
