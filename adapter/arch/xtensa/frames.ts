// The Xtensa ISA Reference Manual, "Windowed Register Option". Call frame information does not describe windows.
import { known, Unknown, UnknownError } from '../../base/unknown';
import { type Memory, readUnsigned } from '../../binary/memory';
import { readInteger, type RegisterValues } from '../../registers/register-values';
import { numbered } from '../../registers/tables';
import type { Caller, FrameRules, FrameView, Saved } from '../frames';
import { isFetchFault } from './causes';

/** A windowed call keeps its size in the two top bits of the return address: 1 for CALL4, up to 3 for CALL12. */
const ADDRESS_BITS = 0x3fffffffn;
const REGIONS = [0x40000000n, 0n, 0x80000000n, 0xc0000000n];
const INCREMENTS = [1, 2, 3];
const ENTRY = 0x36;
const CALL_SIZE = 3;
/** A frame's `sp` has its caller's a0 to a3 just below it. */
const BASE_SAVE_AREA = 16n;

const incrementOf = (link: bigint) => Number(link >> 30n);
const addressesOf = (link: bigint) => REGIONS.map((region) => region | (link & ADDRESS_BITS));
const wordAt = (memory: Memory, address: bigint) => known(readUnsigned(memory, address, 4));
const callerSpOf = (memory: Memory, sp: bigint) => wordAt(memory, sp - BASE_SAVE_AREA + 4n);

function savedFrom(address: bigint, registers: readonly string[]): Record<string, Saved> {
  return Object.fromEntries(registers.map((name, index) => [name, { address: address + BigInt(4 * index) }]));
}

/** Whether a CALLn or CALLXn ends at the address. Nothing where the code cannot be read, as in a ROM. */
function followsCall(address: bigint, increment: number, memory: Memory): boolean | undefined {
  const bytes = memory.read(address - BigInt(CALL_SIZE), CALL_SIZE);
  if (bytes.length < CALL_SIZE) return undefined;
  const isIndirect = bytes[0] === (0xc0 | (increment << 4)) && bytes[1] < 0x10 && bytes[2] === 0;
  return isIndirect || (bytes[0] & 0x3f) === (0x05 | (increment << 4));
}

/** Until ENTRY has run, the window is still the caller's. */
function beforeEntry({ registers, memory, sp }: FrameView): Caller {
  const increment = Number((known(readInteger(registers, 'ps')) >> 16n) & 3n);
  const link = known(readInteger(registers, `a${4 * increment}`));
  // A bad pointer does not tell which gigabyte it was called from.
  const candidates = addressesOf(link);
  const pc = candidates.find((address) => followsCall(address, increment, memory)) ?? candidates[0];
  const kept = Object.fromEntries(numbered('a', 4 * increment).map((register) => [register, { register }]));
  return { cfa: sp, saved: { ...kept, pc: { value: link === 0n ? 0n : pc } } };
}

/** The caller of a frame with this a0 and a1, from the window that was spilled to the stack. */
function spilledCaller({ memory, pc, isInCall }: FrameView, link: bigint, sp: bigint): Caller {
  const returnAddress = (pc & ~ADDRESS_BITS) | (link & ADDRESS_BITS);
  // Some writers of dumps turn the innermost a0 into a plain address.
  const called = isInCall ? undefined : INCREMENTS.find((each) => followsCall(returnAddress, each, memory));
  const increment = called ?? incrementOf(link);
  const cfa = callerSpOf(memory, sp);
  const base = (count: number) => ({
    ...savedFrom(sp - BASE_SAVE_AREA, numbered('a', count)),
    pc: { value: returnAddress },
  });
  // An interrupt's dispatcher poses as having been called, but plants only a0 and a1.
  if (followsCall(returnAddress, increment, memory) === false) return { cfa, saved: base(2), interrupted: true };
  // The rest of the window is at the top of the caller's own frame.
  const top = readUnsigned(memory, cfa - BASE_SAVE_AREA + 4n, 4);
  if (top instanceof Unknown || top <= cfa) return { cfa, saved: base(4) };
  const extra = savedFrom(top - BigInt(16 * increment), numbered('a', 4 * (increment - 1), 4));
  return { cfa, saved: { ...base(4), ...extra } };
}

function windowedCaller(frame: FrameView): Caller | undefined {
  const { memory, registers, pc, sp, isInCall } = frame;
  if (!isInCall && (memory.read(pc, 1).at(0) === ENTRY || isFetchFault(registers))) return beforeEntry(frame);
  const link = readInteger(registers, 'a0');
  if (link instanceof Unknown) {
    if (isInCall) throw new UnknownError(link);
    // The return address was not dumped, but the caller's own was, so just one frame is left out.
    const cfa = callerSpOf(memory, sp);
    return { ...spilledCaller(frame, wordAt(memory, sp - BASE_SAVE_AREA), cfa), cfa, guessed: true };
  }
  return incrementOf(link) === 0 ? undefined : spilledCaller(frame, link, sp);
}

const atEntry = ({ sp }: FrameView): Caller => ({ cfa: sp, saved: { pc: { register: 'a0' } } });

/** Where the save area is not in the dump, call frame information finds one more caller, with a0 as it is. */
function codeAddress(value: bigint, _registers: RegisterValues, isCode?: (address: bigint) => boolean): bigint {
  if (!isCode || incrementOf(value) === 0 || isCode(value)) return value;
  return addressesOf(value).find(isCode) ?? value;
}

export function windowedRules(): FrameRules {
  return {
    preserved: [],
    atEntry,
    codeAddress,
    beforeTables: windowedCaller,
    isOutermost: ({ registers }) => readInteger(registers, 'a0') === 0n,
  };
}

/** The CALL0 ABI has no windows, and its call frame information is complete. */
export function call0Rules(): FrameRules {
  return { preserved: numbered('a', 4, 12), atEntry };
}
