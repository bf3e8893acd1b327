// The notes that are the same on every CPU. See the kernel's include/linux/elfcore.h and fs/binfmt_elf.c.
import type { NoteKind } from '../../arch/core-layout';
import { coreNote } from '../../arch/linux/notes';
import { Cursor, fieldText } from '../../binary/cursor';
import { alignUp, type DataModel, decodeUnsigned, encodeInteger } from '../../binary/integers';
import type { FileMapping } from '../linux/regions';
import type { ProcessInfo } from '../target';

export const NT_PRSTATUS = coreNote('NT_PRSTATUS', 1);
export const NT_PRPSINFO = coreNote('NT_PRPSINFO', 3);
export const NT_AUXV = coreNote('NT_AUXV', 6);
export const NT_SIGINFO = coreNote('NT_SIGINFO', 0x53494749);
export const NT_FILE = coreNote('NT_FILE', 0x46494c45);

export const sameKind = (a: NoteKind, b: NoteKind): boolean => a.type === b.type && a.owner === b.owner;

/** Where `struct elf_prstatus` has `pr_cursig`, `pr_pid` and `pr_reg`. `pr_fpvalid` comes last. */
function statusOffsets({ wordSize }: DataModel) {
  return wordSize === 8 ? { signal: 12, id: 32, registers: 112 } : { signal: 12, id: 24, registers: 72 };
}

export interface ThreadStatus {
  readonly id: number;
  readonly signal: number;
  /** Shorter than they should be when the note is. */
  readonly registers: Uint8Array;
}

export function statusSize(model: DataModel, registersSize: number): number {
  return alignUp(statusOffsets(model).registers + registersSize + 4, model.wordSize);
}

function integerAt(body: Uint8Array, offset: number, size: number, { byteOrder }: DataModel): number {
  return offset + size > body.length ? 0 : Number(decodeUnsigned(body.subarray(offset, offset + size), byteOrder));
}

export function parseStatus(body: Uint8Array, model: DataModel): ThreadStatus {
  const at = statusOffsets(model);
  return {
    id: integerAt(body, at.id, 4, model),
    signal: integerAt(body, at.signal, 2, model),
    registers: body.subarray(at.registers),
  };
}

export function encodeStatus({ id, signal, registers }: ThreadStatus, model: DataModel): Uint8Array {
  const at = statusOffsets(model);
  const body = new Uint8Array(statusSize(model, registers.length));
  body.set(encodeInteger(BigInt(signal), 4, model.byteOrder));
  body.set(encodeInteger(BigInt(signal), 2, model.byteOrder), at.signal);
  body.set(encodeInteger(BigInt(id), 4, model.byteOrder), at.id);
  body.set(registers, at.registers);
  return body;
}

const NAME_SIZE = 16;
export const ARGUMENTS_SIZE = 80;

/** `struct elf_prpsinfo` has 124 bytes with 16-bit user ids, 128 with 32-bit ones, and 136 on 64-bit CPUs. */
function infoOffsets({ wordSize }: DataModel, size?: number) {
  const nameIn32Bits = size === 128 ? 32 : 28;
  const name = wordSize === 8 ? 40 : nameIn32Bits;
  return { id: name - 16, name, arguments: name + NAME_SIZE, end: name + NAME_SIZE + ARGUMENTS_SIZE };
}

export function parseProcessInfo(body: Uint8Array, model: DataModel): ProcessInfo {
  const at = infoOffsets(model, body.length);
  return {
    id: integerAt(body, at.id, 4, model) || undefined,
    name: fieldText(body.subarray(at.name, at.arguments)),
    commandLine: fieldText(body.subarray(at.arguments, at.end)) || undefined,
  };
}

export function encodeProcessInfo({ id = 0, name, commandLine = name }: ProcessInfo, model: DataModel): Uint8Array {
  const at = infoOffsets(model);
  const body = Buffer.alloc(at.end);
  body.set(encodeInteger(BigInt(id), 4, model.byteOrder), at.id);
  body.write(name, at.name, NAME_SIZE - 1);
  body.write(commandLine, at.arguments, ARGUMENTS_SIZE - 1);
  return body;
}

/** NT_FILE: a count and a page size, a start, end and page number for each mapping, then their paths. */
export function parseFileMappings(body: Uint8Array, model: DataModel): { mappings: FileMapping[]; whole: boolean } {
  const { wordSize, byteOrder } = model;
  const mappings: FileMapping[] = [];
  if (body.length < 2 * wordSize) return { mappings, whole: false };
  const table = new Cursor(body, byteOrder, NT_FILE.name);
  const [count, pageSize] = [table.number(wordSize), table.number(wordSize)];
  const paths = new Cursor(body, byteOrder, NT_FILE.name, table.position + count * 3 * wordSize);
  const lastEnd = body.lastIndexOf(0);
  while (mappings.length < count && paths.position <= lastEnd) {
    const [start, end, page] = [table.unsigned(wordSize), table.unsigned(wordSize), table.number(wordSize)];
    mappings.push({ start, end, file: { path: paths.cString(), offset: page * pageSize } });
  }
  return { mappings: mappings.filter(({ start, end }) => start < end), whole: mappings.length === count };
}

/** Offsets are counted in bytes, as `gcore` counts them. */
export function encodeFileMappings(mappings: readonly FileMapping[], { wordSize, byteOrder }: DataModel): Uint8Array {
  const words = [
    BigInt(mappings.length),
    1n,
    ...mappings.flatMap(({ start, end, file }) => [start, end, BigInt(file.offset)]),
  ];
  const paths = mappings.map(({ file }) => Buffer.from(`${file.path}\0`));
  return Buffer.concat([...words.map((word) => encodeInteger(word, wordSize, byteOrder)), ...paths]);
}
