// The trap in a `struct sigcontext` (the kernel's asm/sigcontext.h, and traps.c for the signal that each one becomes).
import { hex } from '../../base/text';
import { known } from '../../base/unknown';
import { type Memory, readUnsigned } from '../../binary/memory';
import type { FaultRules, SavedTrap } from '../faults';

/** From the saved `pc`. `mxcsr` and `x87Status` are in the area that `fpstate` points to. */
type Offsets = Record<
  'sp' | 'eflags' | 'err' | 'trapno' | 'cr2' | 'fpstate' | 'siginfo' | 'mxcsr' | 'x87Status',
  bigint
>;
type Meaning = Pick<SavedTrap, 'signal' | 'code' | 'address' | 'isWrite'>;

const Vector = {
  divide: 0,
  breakpoint: 3,
  opcode: 6,
  stack: 12,
  protection: 13,
  page: 14,
  x87: 16,
  alignment: 17,
  simd: 19,
};
/** The CPU sets it in the flags that it saves for a fault, and not at a system call (Intel SDM, vol. 3, "Debug"). */
const RESUME_FLAG = 1n << 16n;
const PAGE_FAULT_WRITE = 2n;
const PAGE_FAULT_KEY = 32n;
const INT3 = 0xcc;
const LONGEST_INSTRUCTION = 15;
/** Status bits, in the order in which the kernel tries them. */
const FLOAT_EXCEPTIONS = [
  [0x01n, 'FPE_FLTINV'],
  [0x04n, 'FPE_FLTDIV'],
  [0x08n, 'FPE_FLTOVF'],
  [0x12n, 'FPE_FLTUND'],
  [0x20n, 'FPE_FLTRES'],
] as const;

/** `div` and `idiv` are F6 and F7, /6 and /7. */
function isDivision(memory: Memory, pc: bigint): boolean {
  const code = memory.read(pc, LONGEST_INSTRUCTION);
  const isPrefix = (byte: number) => (byte & 0xf0) === 0x40 || (byte & 0xfc) === 0x64;
  const opcode = code.findIndex((byte) => !isPrefix(byte));
  return (code[opcode] & 0xfe) === 0xf6 && (code[opcode + 1] & 0x30) === 0x30;
}

function floatMeaning(unmasked: bigint): Meaning | undefined {
  const code = FLOAT_EXCEPTIONS.find(([bits]) => unmasked & bits)?.[1];
  return code && { signal: 'SIGFPE', code };
}

function meaningOf(vector: number, at: bigint, memory: Memory, offsets: Offsets): Meaning | undefined {
  const word = (offset: bigint) => known(readUnsigned(memory, at + offset));
  const floatState = (offset: bigint) => known(readUnsigned(memory, word(offsets.fpstate) + offset, 2));
  switch (vector) {
    case Vector.page: {
      const code = word(offsets.err) & PAGE_FAULT_KEY ? 'SEGV_PKUERR' : undefined;
      return {
        signal: 'SIGSEGV',
        code,
        address: word(offsets.cr2),
        isWrite: (word(offsets.err) & PAGE_FAULT_WRITE) !== 0n,
      };
    }
    case Vector.divide:
      // A thread that has never trapped has this number too.
      return isDivision(memory, word(0n)) ? { signal: 'SIGFPE', code: 'FPE_INTDIV' } : undefined;
    case Vector.opcode:
      return { signal: 'SIGILL', code: 'ILL_ILLOPN' };
    case Vector.protection:
      return { signal: 'SIGSEGV', code: 'SI_KERNEL' };
    case Vector.stack:
      return { signal: 'SIGBUS', code: 'SI_KERNEL' };
    case Vector.alignment:
      return { signal: 'SIGBUS', code: 'BUS_ADRALN' };
    case Vector.x87:
      return floatMeaning(floatState(offsets.x87Status) & ~floatState(0n));
    case Vector.simd:
      return floatMeaning(floatState(offsets.mxcsr) & ~(floatState(offsets.mxcsr) >> 7n));
    default:
      return undefined;
  }
}

function trapAt(at: bigint, memory: Memory, offsets: Offsets): SavedTrap | undefined {
  const word = (offset: bigint) => known(readUnsigned(memory, at + offset));
  const vector = Number(word(offsets.trapno));
  if (vector === Vector.breakpoint && memory.read(word(0n) - 1n, 1)[0] === INT3)
    return { signal: 'SIGTRAP', code: 'SI_KERNEL', isCurrent: true, fields: `trapno ${vector}` };
  const meaning = word(offsets.eflags) & RESUME_FLAG ? meaningOf(vector, at, memory, offsets) : undefined;
  const page = vector === Vector.page ? `, err ${hex(word(offsets.err))}, cr2 ${hex(word(offsets.cr2))}` : '';
  return meaning && { ...meaning, isCurrent: true, fields: `trapno ${vector}${page}` };
}

const OFFSETS_64: Offsets = {
  sp: -8n,
  eflags: 8n,
  err: 24n,
  trapno: 32n,
  cr2: 48n,
  fpstate: 56n,
  siginfo: 136n,
  mxcsr: 24n,
  x87Status: 2n,
};
const OFFSETS_32: Offsets = {
  sp: -28n,
  eflags: 8n,
  err: -4n,
  trapno: -8n,
  cr2: 28n,
  fpstate: 20n,
  siginfo: -204n,
  mxcsr: 136n,
  x87Status: 4n,
};

export function faultRules(wordSize: number): FaultRules {
  const offsets = wordSize === 8 ? OFFSETS_64 : OFFSETS_32;
  return {
    signalFrame: {
      spOffset: offsets.sp,
      siginfoAt: (at) => at + offsets.siginfo,
      trap: (at, memory) => trapAt(at, memory, offsets),
    },
  };
}
