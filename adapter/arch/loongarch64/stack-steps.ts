// What instructions do to the stack (LoongArch Reference Manual, volume 1, appendix B).
import type { Memory } from '../../binary/memory';
import type { CallTarget, FrameView } from '../frames';
import { setTo, type StackStep } from '../unwinding/code-paths';
import { bitsOf, signExtended } from '../unwinding/frame-helpers';
import { instructionAt } from '../unwinding/instruction-words';

type Action = Omit<StackStep, 'size'>;

const [ZERO, RA, SP] = [0, 1, 3];
const [JIRL, B, BL] = [0x13, 0x14, 0x15];
const nameOf = (number: number) => (number === SP ? 'sp' : `r${number}`);

/** An offset has its low 16 bits from bit 10, and any others from bit 0. */
function targetOf(word: number, address: bigint, width: number): bigint {
  const offset = (bitsOf(word, 0, width - 16) << 16) | bitsOf(word, 10, 16);
  return address + BigInt(signExtended(offset, width) * 4);
}

function branch(word: number, address: bigint): Action {
  const opcode = word >>> 26;
  if (opcode === BL || (opcode === JIRL && bitsOf(word, 0, 5) !== ZERO)) return { flow: 'call' };
  if (opcode === JIRL) return { flow: bitsOf(word, 5, 5) === RA ? 'return' : 'stop' };
  if (opcode === B) return { flow: 'stop', target: targetOf(word, address, 26) };
  // beqz, bnez and bceqz come before jirl, and the comparisons of two registers after it.
  return { target: targetOf(word, address, opcode < JIRL ? 21 : 16) };
}

// prettier-ignore
function operation(word: number): Action {
  const [rd, base, immediate] = [bitsOf(word, 0, 5), nameOf(bitsOf(word, 5, 5)), signExtended(word >>> 10, 12)];
  const write = (from?: string, bytes = 0) => ({ changes: [setTo(nameOf(rd), from, bytes)] });
  const transfer = (kind: 'store' | 'load', register: string, offset = immediate) => ({ changes: [{ kind, register, base, offset }] });
  if (word >>> 24 === 0x26) return transfer('load', nameOf(rd), signExtended(word >>> 10, 14) * 4); // ldptr.d
  if (word >>> 24 === 0x27) return transfer('store', nameOf(rd), signExtended(word >>> 10, 14) * 4); // stptr.d
  switch (word >>> 22) {
    case 0x00: return word >>> 10 === 0x540 ? write(base) : write(); // move, and others on registers
    case 0x01: case 0x02: case 0x03: case 0x0a: case 0x0d: case 0x0e: return write(); // shifts, bit fields, addi.w, andi, ori
    case 0x0b: return write(base, immediate); // addi.d
    case 0xa3: return transfer('load', nameOf(rd)); // ld.d
    case 0xa7: return transfer('store', nameOf(rd)); // st.d
    case 0xae: return transfer('load', `f${rd}`); // fld.d
    case 0xaf: return transfer('store', `f${rd}`); // fst.d
    default: return {};
  }
}

export function stepAt(address: bigint, { memory }: FrameView): StackStep | undefined {
  const word = instructionAt(memory, address);
  if (word === undefined) return undefined;
  const isBranch = word >>> 26 >= 0x10 && word >>> 26 <= 0x1b;
  return { size: 4, ...(isBranch ? branch(word, address) : operation(word)) };
}

export function callBefore(returnAddress: bigint, memory: Memory): CallTarget | undefined {
  const word = instructionAt(memory, returnAddress - 4n) ?? 0;
  if (word >>> 26 === BL) return targetOf(word, returnAddress - 4n, 26);
  return word >>> 26 === JIRL && bitsOf(word, 0, 5) === RA ? 'indirect' : undefined;
}
