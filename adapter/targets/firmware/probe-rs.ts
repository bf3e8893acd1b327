// probe-rs's `CoreDump` (probe-rs/src/core/dump.rs), as serde writes it in MessagePack with the names of its fields.
import { decodeMulti } from '@msgpack/msgpack';
import { FormatError } from '../../base/errors';
import type { ByteSource } from '../../binary/byte-source';
import { encodeInteger } from '../../binary/integers';
import { type RegisterImage, registerSet, type Slot, slotsOf } from '../../registers/register-set';
import { names, numbered } from '../../registers/tables';
import type { DumpContext } from '../dump/readers';
import type { Dump } from '../target';
import { firmwareDump, firmwareFor, type MemoryBlock, type Warn, warnerOf, wholeDump } from './firmware-dump';

/** How much of its last block a dump may have lost, and still open. */
const MAX_MISSING_BYTES = 4 << 20;
const NIL = 0xc0;

/** By `instruction_set`. */
const CPUS: Partial<Record<string, string>> = {
  Thumb2: 'arm',
  A32: 'arm',
  A64: 'aarch64',
  RV32: 'riscv32',
  RV32C: 'riscv32',
  RV64: 'riscv64',
  RV64C: 'riscv64',
  Xtensa: 'xtensa',
};

/** The first `RegisterId` of each run of registers. Names that are joined by `+` share one value, a byte each. */
type RegisterIds = Readonly<Record<number, readonly string[]>>;

function registerIds(cpu: string, isCortexM: boolean): RegisterIds {
  if (cpu === 'xtensa') return { 0: numbered('a', 16), 0xff00: names('pc ps') };
  if (cpu === 'aarch64') return { 0: [...numbered('x', 31), ...names('sp pc cpsr'), ...numbered('v', 32)] };
  if (cpu !== 'arm') return { 3: ['fcsr'], 0x7b1: ['pc'], 0x1000: [...numbered('x', 32), ...numbered('f', 32)] };
  if (!isCortexM) return { 0: [...numbered('r', 16), 'cpsr', ...numbered('d', 32), 'fpscr'] };
  return {
    0: [...numbered('r', 16), ...names('xpsr msp psp')],
    20: ['primask+basepri+faultmask+control'],
    33: ['fpscr'],
    64: numbered('s', 32),
  };
}

function field(value: unknown, name: string | number): unknown {
  return typeof value === 'object' && value !== null ? (value as Record<string, unknown>)[name] : undefined;
}

function integerOf(value: unknown): bigint | undefined {
  if (typeof value === 'bigint') return value;
  return typeof value === 'number' && Number.isInteger(value) ? BigInt(value) : undefined;
}

/** A `RegisterValue`, least significant byte first. */
function bytesOf(value: unknown): Uint8Array | undefined {
  const wide = field(value, 'U128');
  if (wide instanceof Uint8Array && wide.length === 16) return wide.toReversed();
  const [word, doubleword] = [integerOf(field(value, 'U32')), integerOf(field(value, 'U64'))];
  if (word !== undefined) return encodeInteger(word, 4, 'little');
  return doubleword === undefined ? undefined : encodeInteger(doubleword, 8, 'little');
}

function imageOf(registers: unknown, ids: RegisterIds): RegisterImage {
  const slots: Slot[] = [];
  const values: Uint8Array[] = [];
  for (const [first, run] of Object.entries(ids)) {
    for (const [index, name] of run.entries()) {
      const bytes = bytesOf(field(registers, Number(first) + index));
      if (!bytes) continue;
      const parts = name.split('+');
      slots.push(...slotsOf(parts, bytes.length / parts.length, parts.length > 1 ? { rest: 'zero' } : {}));
      values.push(bytes);
    }
  }
  return { set: registerSet('probe-rs registers', 'little', slots), bytes: Buffer.concat(values) };
}

function blockOf(entry: unknown, warn: Warn): MemoryBlock[] {
  const [start, end] = ['start', 'end'].map((name) => integerOf(field(field(entry, 0), name)));
  const list = field(entry, 1);
  if (start === undefined || end === undefined || !(Array.isArray(list) || list instanceof Uint8Array)) return [];
  const values = list as ArrayLike<number> & Pick<unknown[], 'findIndex'>;
  if (BigInt(values.length) !== end - start) {
    warn('a block of memory is not as long as its range, and is left out');
    return [];
  }
  // The number before the first that is missing may itself have been cut in two.
  const missing = values.findIndex((value) => typeof value !== 'number');
  const length = missing < 0 ? values.length : Math.max(0, missing - 1);
  return [{ address: start, bytes: Uint8Array.from({ length }, (_, index) => values[index]) }];
}

function decoded(bytes: Uint8Array): unknown {
  const options = { useBigInt64: true, maxArrayLength: bytes.length, mapKeyConverter: String };
  try {
    return decodeMulti(bytes, options).next().value;
  } catch {
    return undefined;
  }
}

/** Nils in place of what is missing close every open list and map. */
function decodedStart(source: ByteSource, bytes: Buffer, warn: Warn): unknown {
  const dump = decoded(Buffer.concat([bytes, Buffer.alloc(MAX_MISSING_BYTES, NIL)]));
  if (field(dump, 'data') === undefined)
    throw new FormatError(source.name, 'this probe-rs dump is too short or too damaged to read');
  warn('the dump is cut short, so some memory may be missing');
  return dump;
}

export function openProbeRsDump(source: ByteSource, context: DumpContext): Dump {
  const warn = warnerOf(source, context);
  const bytes = wholeDump(source);
  const dump = decoded(bytes) ?? decodedStart(source, bytes, warn);
  const [registers, data, instructionSet] = ['registers', 'data', 'instruction_set'].map((name) => field(dump, name));
  const cpu =
    typeof instructionSet === 'string' && Object.hasOwn(CPUS, instructionSet) ? CPUS[instructionSet] : undefined;
  const firmware = firmwareFor(cpu, source, context);
  // Number 17 is `msp` on a Cortex-M, and `d0` or nothing elsewhere.
  const isCortexM = bytesOf(field(registers, 17))?.length === 4;
  const image = imageOf(registers, registerIds(firmware.architecture.name, isCortexM));
  const blocks = Array.isArray(data) ? data.flatMap((entry) => blockOf(entry, warn)) : [];
  const threads = image.bytes.length > 0 ? [[image]] : [];
  return firmwareDump(firmware, { blocks, threads }, source, context);
}
