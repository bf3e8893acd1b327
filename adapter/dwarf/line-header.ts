// The header of a line number program (DWARF 5, 6.2.4), with its lists of folders and files.
import type { Cursor } from '../binary/cursor';
import { Attribute } from './attribute';
import { normalisedBuildPath } from './build-paths';
import { type Encoding, readForm, readInitialLength } from './forms';
import type { Unit } from './unit';

const DW_LNCT = { path: 1, directory_index: 2 } as const;

export interface FileEntry {
  /** Reading a name can mean inflating another section, so it waits until it is wanted. */
  readonly name: Pick<Attribute, 'string'> | undefined;
  readonly folder: number;
}

export interface LineHeader {
  readonly version: number;
  readonly programStart: number;
  readonly end: number;
  readonly instructionSize: number;
  readonly defaultIsStatement: boolean;
  readonly lineBase: number;
  readonly lineRange: number;
  readonly opcodeBase: number;
  /** Of each standard opcode, from opcode 1 on. */
  readonly operandCounts: Uint8Array;
  /** Both by the number that refers to them, which starts at 1 before version 5. */
  readonly folders: (FileEntry | undefined)[];
  readonly files: (FileEntry | undefined)[];
}

export function readLineHeader(cursor: Cursor, unit: Unit): LineHeader {
  const { end, offsetSize } = readInitialLength(cursor);
  cursor.end = end;
  const version = cursor.u16();
  if (version < 2 || version > 5) throw cursor.error(`a line table has the unknown version ${version}`);
  if (version === 5) cursor.skip(2); // address and segment selector sizes
  const programStart = cursor.number(offsetSize) + cursor.position;
  const instructionSize = cursor.u8();
  if (version >= 4) cursor.skip(1); // operations in an instruction, which only VLIW CPUs have more than one of
  const [defaultIsStatement, lineBase, lineRange, opcodeBase] = [
    cursor.u8() !== 0,
    cursor.i8(),
    cursor.u8(),
    cursor.u8(),
  ];
  if (lineRange === 0) throw cursor.error('a line table has a line range of zero');
  const operandCounts = cursor.bytes(opcodeBase - 1);
  const encoding = { version, offsetSize, addressSize: unit.addressSize };
  const [folders, files] =
    version === 5 ? [readEntries(cursor, encoding, unit), readEntries(cursor, encoding, unit)] : readOldLists(cursor);
  const machine = { instructionSize, defaultIsStatement, lineBase, lineRange, opcodeBase, operandCounts };
  return { version, programStart, end, ...machine, folders, files };
}

function readEntries(cursor: Cursor, encoding: Encoding, unit: Unit): FileEntry[] {
  const format = Array.from({ length: cursor.u8() }, () => ({ content: cursor.uleb(), form: cursor.uleb() }));
  const count = cursor.uleb();
  if (count > cursor.remaining) throw cursor.error('a line table lists more files than it has room for');
  return Array.from({ length: count }, () => {
    let name: Attribute | undefined;
    let folder = 0;
    const start = cursor.position;
    for (const { content, form } of format) {
      const stored = readForm(cursor, form, encoding);
      if (content === DW_LNCT.path) name = new Attribute(unit, form, stored);
      else if (content === DW_LNCT.directory_index) folder = Number(stored);
    }
    if (cursor.position === start) throw cursor.error('a line table lists an empty file');
    return { name, folder };
  });
}

function readOldLists(cursor: Cursor): (FileEntry | undefined)[][] {
  const [folders, files]: (FileEntry | undefined)[][] = [[undefined], [undefined]];
  for (let name = cursor.cString(); name; name = cursor.cString()) folders.push({ name: { string: name }, folder: 0 });
  for (let name = cursor.cString(); name; name = cursor.cString()) files.push(readOldFile(cursor, name));
  return [folders, files];
}

/** What follows a file's name before version 5, in the header and in `DW_LNE_define_file`. */
export function readOldFile(cursor: Cursor, name: string): FileEntry {
  const [folder] = [cursor.uleb(), cursor.uleb(), cursor.uleb()];
  return { name: { string: name }, folder };
}

/** The path of a file at build time. It stays relative when the compilation folder is. */
export function pathOfFile(header: LineHeader, file: FileEntry, compileFolder: string): string | undefined {
  const name = file.name?.string;
  if (name === undefined) return undefined;
  const folderName = (index: number) => header.folders[index]?.name?.string;
  const base = folderName(0) ?? compileFolder;
  const folder = file.folder === 0 ? base : joined(base, folderName(file.folder) ?? '');
  return normalisedBuildPath(joined(folder, name));
}

function joined(folder: string, name: string): string {
  const isAbsolute = /^([/\\]|[A-Za-z]:[/\\])/.test(name);
  // With `-ffile-prefix-map=TOP=.`, as distributions build, both paths start at the top of the source tree.
  const isFromTop = /^\.(\/|$)/.test(name) && folder.startsWith('./');
  return isAbsolute || isFromTop || !folder ? name : `${folder}/${name}`;
}
