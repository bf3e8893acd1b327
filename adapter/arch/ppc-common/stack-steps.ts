// What instructions do to `r1` and to the link register (Power ISA, book I). That is enough to say whether a function
// that was interrupted has made its frame, and whether it has saved its return address.
import type { Memory } from '../../binary/memory';
import type { FrameView } from '../frames';
import { setTo, type StackStep } from '../unwinding/code-paths';
import { bitsOf, signExtended } from '../unwinding/frame-helpers';
import { instructionAt } from '../unwinding/instruction-words';

type Action = Omit<StackStep, 'size'>;

const SP = 1;
const MFLR_R0 = 0x7c0802a6;
const MTLR = { mask: 0xfc1fffff, bits: 0x7c0803a6 };
/** How far a compiler may put the store of the return address from its `mflr`. */
const LONGEST_PROLOGUE = 48;
const CHANGES_LINK: Action = { changes: [setTo('lr', undefined)] };
const LOSES_SP: Action = { changes: [setTo('sp', undefined)] };

/** `stw r0, n(r1)` or `std r0, n(r1)` */
const storesR0 = (word: number, wordSize: number) => word >>> 16 === (wordSize === 8 ? 0xf801 : 0x9001);

function holdsLink(address: bigint, memory: Memory): boolean {
  for (let count = 1; count <= LONGEST_PROLOGUE; count++) {
    const word = instructionAt(memory, address - BigInt(4 * count));
    if (word === undefined || storesR0(word, memory.wordSize)) return false;
    if (word === MFLR_R0) return true;
  }
  return false;
}

// prettier-ignore
function branch(word: number, address: bigint): Action | undefined {
  const [links, isAlways] = [(word & 1) === 1, (bitsOf(word, 21, 5) & 0x14) === 0x14];
  const to = (width: number) => address + BigInt(signExtended(word & ~3, width));
  switch (word >>> 26) {
    case 16: return links ? CHANGES_LINK : { target: to(16), flow: isAlways ? 'stop' : undefined }; // bc, bcl
    case 18: return links ? { flow: 'call' } : { target: to(26), flow: 'stop' }; // b, bl
    case 19: { // bclr, bcctr
      const operation = bitsOf(word, 1, 10);
      if (operation !== 16 && operation !== 528) return undefined;
      if (links) return { flow: 'call' };
      return isAlways ? { flow: operation === 16 ? 'return' : 'stop' } : {};
    }
    default: return undefined;
  }
}

// prettier-ignore
function operation(word: number, address: bigint, memory: Memory): Action {
  const [first, second, offset] = [bitsOf(word, 21, 5), bitsOf(word, 16, 5), signExtended(word, 16)];
  const moving = (bytes: number) => ({ changes: [setTo('sp', 'sp', bytes)] });
  if (storesR0(word, memory.wordSize) && holdsLink(address, memory))
    return { changes: [{ kind: 'store', register: 'lr', base: 'sp', offset }] };
  switch (word >>> 26) {
    case 14: // addi
      if (first !== SP) return {};
      return second === SP ? moving(offset) : LOSES_SP;
    case 37: return second === SP ? moving(offset) : {}; // stwu
    case 62: return second === SP && (word & 3) === 1 ? moving(offset & ~3) : {}; // stdu
    case 32: case 58: return first === SP ? LOSES_SP : {}; // lwz, ld
    case 31:
      if ((word & MTLR.mask) === MTLR.bits) return CHANGES_LINK;
      return second === SP && [181, 183, 444].includes(bitsOf(word, 1, 10)) ? LOSES_SP : {}; // stdux, stwux, mr
    default: return {};
  }
}

export function stepAt(address: bigint, { memory }: FrameView): StackStep | undefined {
  const word = instructionAt(memory, address);
  return word ? { size: 4, ...(branch(word, address) ?? operation(word, address, memory)) } : undefined;
}
