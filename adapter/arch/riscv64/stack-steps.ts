// What instructions do to the stack (The RISC-V Instruction Set Manual, volume I: RV64I, and the C extension).
import type { FrameView } from '../frames';
import { setTo, type StackStep } from '../unwinding/code-paths';
import { bitsOf, codeAt, signExtended } from '../unwinding/frame-helpers';

type Action = Omit<StackStep, 'size'>;

const [ZERO, RA, SP] = [0, 1, 2];
const nameOf = (number: number) => (number === SP ? 'sp' : `x${number}`);

/** An immediate whose bits are spread over an instruction. `layout` has, from bit `top` down, the bit that each one gives. */
function scattered(instruction: number, top: number, layout: readonly number[]): number {
  return layout.reduce(
    (value, bit, index) => (bit < 0 ? value : value | (bitsOf(instruction, top - index, 1) << bit)),
    0,
  );
}

/** The five bits of a register field, in a `layout`. */
const REGISTER = [-1, -1, -1, -1, -1];

function write(destination: number, source?: number, bytes = 0): Action {
  return { changes: [setTo(nameOf(destination), source === undefined ? undefined : nameOf(source), bytes)] };
}

function transfer(kind: 'store' | 'load', isFloat: boolean, number: number, base: number, offset: number): Action {
  return { changes: [{ kind, register: isFloat ? `f${number}` : nameOf(number), base: nameOf(base), offset }] };
}

function jumpThrough(link: number, register: number): Action {
  if (link !== ZERO) return { flow: 'call' };
  return { flow: register === RA ? 'return' : 'stop' };
}

/** How far `jal` goes. */
export function jumpOffset(word: number): bigint {
  const offset =
    (bitsOf(word, 31, 1) << 20) |
    (bitsOf(word, 12, 8) << 12) |
    (bitsOf(word, 20, 1) << 11) |
    (bitsOf(word, 21, 10) << 1);
  return BigInt(signExtended(offset, 21));
}

// prettier-ignore
function full(word: number, address: bigint): Action {
  const [destination, width, source] = [bitsOf(word, 7, 5), bitsOf(word, 12, 3), bitsOf(word, 15, 5)];
  const isFloat = (word & 4) !== 0;
  switch (word & 0x7f) {
    case 0x03: case 0x07: return width === 3 ? transfer('load', isFloat, destination, source, word >> 20) : {}; // ld, fld
    case 0x23: case 0x27: return width === 3 ? transfer('store', isFloat, bitsOf(word, 20, 5), source, ((word >> 25) << 5) | destination) : {}; // sd, fsd
    case 0x13: return width === 0 ? write(destination, source, word >> 20) : write(destination); // addi, and others with an immediate
    case 0x33: return write(destination); // add, sub, and others on registers
    // beq and the other branches
    case 0x63: return { target: address + BigInt(signExtended(scattered(word, 31, [12, 10, 9, 8, 7, 6, 5]) | scattered(word, 11, [4, 3, 2, 1, 11]), 13)) };
    case 0x67: return jumpThrough(destination, source); // jalr
    case 0x6f: return destination === ZERO ? { flow: 'stop', target: address + jumpOffset(word) } : { flow: 'call' }; // jal
    default: return {};
  }
}

// prettier-ignore
function compressed(half: number, address: bigint): Action {
  const [first, second, isFloat] = [bitsOf(half, 7, 5), bitsOf(half, 2, 5), (half & 0x4000) === 0];
  const field = (...layout: number[]) => scattered(half, 12, layout);
  // The quadrant, then the top three bits.
  switch (((half & 3) << 4) | (half >> 13)) {
    case 0x00: return half === 0 ? { flow: 'stop' } : write(8 + (second & 7), SP, field(5, 4, 9, 8, 7, 6, 2, 3)); // c.addi4spn
    case 0x10: return write(first, first, signExtended(field(5, ...REGISTER, 4, 3, 2, 1, 0), 6)); // c.addi
    case 0x13: return first === SP ? write(SP, SP, signExtended(field(9, ...REGISTER, 4, 6, 8, 7, 5), 10)) : write(first); // c.addi16sp, c.lui
    case 0x15: return { flow: 'stop', target: address + BigInt(signExtended(field(11, 4, 9, 8, 10, 6, 7, 3, 2, 1, 5), 12)) }; // c.j
    case 0x16: case 0x17: return { target: address + BigInt(signExtended(field(8, 4, 3, -1, -1, -1, 7, 6, 2, 1, 5), 9)) }; // c.beqz, c.bnez
    case 0x21: case 0x23: return transfer('load', isFloat, first, SP, field(5, ...REGISTER, 4, 3, 8, 7, 6)); // c.fldsp, c.ldsp
    case 0x25: case 0x27: return transfer('store', isFloat, second, SP, field(5, 4, 3, 8, 7, 6)); // c.fsdsp, c.sdsp
    case 0x24: { // c.jr, c.jalr, c.mv, c.add, c.ebreak
      const isAddOrLink = bitsOf(half, 12, 1);
      if (second !== ZERO) return write(first, isAddOrLink ? undefined : second);
      return first === ZERO ? { flow: 'stop' } : jumpThrough(isAddOrLink, first);
    }
    default: return {};
  }
}

export function stepAt(address: bigint, { memory }: FrameView): StackStep | undefined {
  const half = codeAt(memory, address, 2);
  if (half !== undefined && (half & 3) !== 3) return { size: 2, ...compressed(half, address) };
  const word = codeAt(memory, address, 4);
  return word === undefined ? undefined : { size: 4, ...full(word, address) };
}
