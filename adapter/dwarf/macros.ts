// .debug_macro (DWARF 5, 6.3, and GNU's version 4 of it) and .debug_macinfo (DWARF 4, 6.3).
import { posix } from 'node:path';
import { remembered } from '../base/lazy';
import type { Cursor } from '../binary/cursor';
import { DW_FORM } from './constants';
import type { SourcePosition } from './die';
import type { Dwarf } from './dwarf';
import { readForm } from './forms';
import { type MacroEntry, orderImports } from './macro-imports';
import type { Unit } from './unit';

const DW_AT_MACRO_INFO = 0x43;
const DW_AT_MACROS = 0x79;
const DW_AT_GNU_MACROS = 0x2119;

/** The first four are also those of `.debug_macinfo`. */
const DW_MACRO = {
  define: 0x01,
  undef: 0x02,
  start_file: 0x03,
  end_file: 0x04,
  define_strp: 0x05,
  undef_strp: 0x06,
  import: 0x07,
  define_sup: 0x08,
  undef_sup: 0x09,
  import_sup: 0x0a,
  define_strx: 0x0b,
  undef_strx: 0x0c,
} as const;
const DW_MACINFO_VENDOR_EXT = 0xff;
const HeaderFlag = { offsetSize: 1, lineOffset: 2, operandsTable: 4 } as const;

const MAX_MACRO_ENTRIES = 1_000_000;
const MAX_IMPORT_NESTING = 32;

interface Header {
  readonly version: number;
  readonly offsetSize: number;
  /** The forms of the operands of vendors' entries. */
  readonly operands: ReadonlyMap<number, Uint8Array>;
}

const MACINFO: Header = {
  version: 0,
  offsetSize: 4,
  operands: new Map([[DW_MACINFO_VENDOR_EXT, Uint8Array.of(DW_FORM.udata, DW_FORM.string)]]),
};

function readHeader(cursor: Cursor): Header {
  const [version, flags] = [cursor.u16(), cursor.u8()];
  if (version !== 4 && version !== 5) throw cursor.error(`a list of macros has the unknown version ${version}`);
  const offsetSize = flags & HeaderFlag.offsetSize ? 8 : 4;
  if (flags & HeaderFlag.lineOffset) cursor.skip(offsetSize);
  const described = flags & HeaderFlag.operandsTable ? cursor.u8() : 0;
  const operands = Array.from({ length: described }, () => [cursor.u8(), cursor.bytes(cursor.uleb())] as const);
  return { version, offsetSize, operands: new Map(operands) };
}

class MacroReader {
  private left = MAX_MACRO_ENTRIES;

  constructor(private readonly unit: Unit) {}

  /** With its imports in their places, but for those that a `.dwo` file does not resolve. */
  list(dwarf: Dwarf, cursor: Cursor, header = readHeader(cursor), depth = 0): MacroEntry[] {
    const entries: MacroEntry[] = [];
    for (let code = cursor.u8(); code !== 0; code = cursor.u8()) {
      if (--this.left < 0) throw cursor.error(`a unit has more than ${MAX_MACRO_ENTRIES} entries of macros`);
      if (code === DW_MACRO.start_file) entries.push({ kind: 'start', line: cursor.uleb(), file: cursor.uleb() });
      else if (code === DW_MACRO.end_file) entries.push({ kind: 'end' });
      else if (code === DW_MACRO.import || code === DW_MACRO.import_sup) {
        if (depth === MAX_IMPORT_NESTING) throw cursor.error('lists of macros import each other too deeply');
        const source = code === DW_MACRO.import ? dwarf : dwarf.owner.alternate();
        for (const entry of this.imported(source, cursor.number(header.offsetSize), depth + 1)) entries.push(entry);
      } else if (code <= DW_MACRO.undef_strx) entries.push(this.directive(dwarf, code, cursor, header));
      else this.skip(code, cursor, header);
    }
    return entries;
  }

  private imported(dwarf: Dwarf | undefined, offset: number, depth: number): MacroEntry[] {
    if (!dwarf) return [];
    if (dwarf.isSplit && offset === 0) return [{ kind: 'import' }];
    const start = offset + (dwarf.isSplit ? this.unit.contribution('macro') : 0);
    return this.list(dwarf, dwarf.required('macro').cursor(start), undefined, depth);
  }

  private directive(dwarf: Dwarf, code: number, cursor: Cursor, header: Header): MacroEntry {
    const line = cursor.uleb();
    const text = this.text(dwarf, code, cursor, header) ?? '';
    const name = /^[^\s(]*/.exec(text)?.[0] ?? '';
    const defines = [DW_MACRO.define, DW_MACRO.define_strp, DW_MACRO.define_sup, DW_MACRO.define_strx] as number[];
    return { kind: 'directive', line, name, definition: defines.includes(code) ? text.slice(name.length) : undefined };
  }

  private text(dwarf: Dwarf, code: number, cursor: Cursor, { version, offsetSize }: Header): string | undefined {
    if (code <= DW_MACRO.undef) return cursor.cString();
    // Before version 5 had a code for an index, GCC wrote one in place of the offset.
    const isIndex = code >= DW_MACRO.define_strx || (dwarf.isSplit && version === 4);
    if (isIndex) return dwarf.required('str').string(this.unit.stringOffset(DW_FORM.strx, cursor.uleb()));
    const offset = cursor.number(offsetSize);
    return (code >= DW_MACRO.define_sup ? dwarf.owner.alternate() : dwarf)?.required('str').string(offset);
  }

  private skip(code: number, cursor: Cursor, { offsetSize, operands }: Header): void {
    const forms = operands.get(code);
    if (!forms) throw cursor.error(`a list of macros has the unknown code ${code}`);
    this.left -= forms.length;
    for (const form of forms) readForm(cursor, form, { ...this.unit.header, offsetSize });
  }
}

function entriesOf(unit: Unit): MacroEntry[] {
  const { dwarf } = unit;
  const reader = new MacroReader(unit);
  const offset = unit.root().number(DW_AT_MACROS) ?? unit.root().number(DW_AT_GNU_MACROS);
  if (offset === undefined) {
    const start = unit.root().number(DW_AT_MACRO_INFO);
    if (start === undefined) return [];
    return reader.list(dwarf, dwarf.required('macinfo').cursor(unit.contribution('macinfo') + start), MACINFO);
  }
  const entries = reader.list(dwarf, dwarf.required('macro').cursor(unit.contribution('macro') + offset));
  if (!dwarf.isSplit) return entries;
  const [, ...imported] = dwarf.sectionsOf('macro');
  return orderImports(
    entries,
    imported.map((section) => reader.list(dwarf, section.cursor())),
  );
}

/** What follows a macro's name, such as `(x) ((x) * 2)` or ` 64`. Nothing where no such macro is defined. */
export type MacroScope = (name: string) => string | undefined;

/** The directives of one unit. A `time` counts them in the order in which the preprocessor met them. */
export class Macros {
  private readonly changes = new Map<string, { time: number; definition?: string }[]>();
  /** For each file, the lines of its directives when it was first included. Its end is the last. */
  private readonly marks = new Map<string | undefined, { line: number; time: number }[]>();

  constructor(unit: Unit) {
    const entries = entriesOf(unit);
    // Of the many sections in one of GCC's `.dwo` files, `dwp` keeps only the last, which is a part of some header.
    if (!entries.some(({ kind }) => kind === 'start')) return;
    // A split unit numbers its files by a table of its own.
    const hasOwnLines = unit.dwarf.isSplit && unit.dwarf.section('line');
    const lines = hasOwnLines ? unit.dwarf.lineTable(unit.contribution('line'), unit) : unit.lines();
    const open: { line: number; time: number }[][] = [];
    entries.forEach((entry, time) => {
      if (entry.kind === 'end') open.pop()?.push({ line: Infinity, time });
      else if (entry.kind !== 'import') open.at(-1)?.push({ line: entry.line, time });
      if (entry.kind === 'start') {
        const path = lines?.pathOf(entry.file);
        open.push([]);
        if (!this.marks.has(path)) this.marks.set(path, open[open.length - 1]);
      } else if (entry.kind === 'directive') {
        const changes = remembered(this.changes, entry.name, () => []);
        // Clang lists the compiler's own macros, and those of the command line, after everything else.
        const place = open.length === 0 ? changes.findLastIndex((change) => change.time < 0) + 1 : changes.length;
        changes.splice(place, 0, { time: open.length === 0 ? -1 : time, definition: entry.definition });
      }
    });
  }

  get isEmpty(): boolean {
    return this.changes.size === 0;
  }

  /** Where the place is not known, only the macros that have one definition in the whole unit. */
  at(position: SourcePosition | undefined): MacroScope {
    const marks = position && this.marksOf(position.path);
    const now = marks && (marks.find(({ line }) => line >= position.line)?.time ?? Infinity);
    return (name) => {
      const changes = this.changes.get(name) ?? [];
      if (now !== undefined) return changes.findLast(({ time }) => time < now)?.definition;
      return new Set(changes.map(({ definition }) => definition)).size === 1 ? changes[0].definition : undefined;
    };
  }

  /** Clang's table for a split unit may spell a folder in another way. */
  private marksOf(path: string) {
    const namesakes = [...this.marks].filter(([other = '']) => posix.basename(other) === posix.basename(path));
    return this.marks.get(path) ?? (namesakes.length === 1 ? namesakes[0][1] : undefined);
  }
}

const byUnit = new WeakMap<Unit, Macros | undefined>();

/** Nothing for a unit that was built without `-g3` or `-fdebug-macro`. Damage is warned of. */
export function macrosOf(unit: Unit): Macros | undefined {
  if (!byUnit.has(unit)) {
    const macros = unit.dwarf.unlessDamaged(() => new Macros(unit));
    byUnit.set(unit, macros?.isEmpty ? undefined : macros);
  }
  return byUnit.get(unit);
}
