// What instructions do to the stack (MIPS Architecture for Programmers, volume II, the encodings of Release 2).
import type { Memory } from '../../binary/memory';
import type { CallTarget } from '../frames';
import { setTo, type StackChange, type StackStep } from '../unwinding/code-paths';
import { bitsOf, signExtended } from '../unwinding/frame-helpers';
import { instructionAt } from '../unwinding/instruction-words';

const [ZERO, SP, RA] = [0, 29, 31];
export const LONGEST_FUNCTION = 0x4000n;
const nameOf = (number: number) => (number === SP ? 'sp' : `r${number}`);

const fieldsOf = (word: number) => ({
  opcode: word >>> 26,
  rs: bitsOf(word, 21, 5),
  rt: bitsOf(word, 16, 5),
  rd: bitsOf(word, 11, 5),
  operation: word & 0x3f,
  immediate: signExtended(word, 16),
});

// prettier-ignore
function changesOf(word: number, wordSize: number): StackChange[] {
  const { opcode, rs, rt, rd, operation, immediate } = fieldsOf(word);
  const transfer = (kind: 'store' | 'load', register: string) => [{ kind, register, base: nameOf(rs), offset: immediate }];
  const double = `${wordSize === 8 ? 'f' : 'd'}${rt}`;
  switch (opcode) {
    case 0x00: {
      // break, sync and the traps keep a code where others have rd.
      if (rd === ZERO || (operation >= 0x0c && operation <= 0x0f) || (operation >= 0x30 && operation <= 0x36)) return [];
      const isMove = rt === ZERO && [0x21, 0x25, 0x2d].includes(operation); // addu, or, daddu
      return [setTo(nameOf(rd), isMove ? nameOf(rs) : undefined)];
    }
    case 0x09: case 0x19: return [setTo(nameOf(rt), nameOf(rs), immediate)]; // addiu, daddiu
    case 0x0a: case 0x0b: case 0x0c: case 0x0d: case 0x0e: case 0x0f: return [setTo(nameOf(rt), undefined)]; // slti to lui
    case 0x20: case 0x21: case 0x24: case 0x25: case 0x27: return [setTo(nameOf(rt), undefined)]; // narrow loads
    case 0x23: return wordSize === 4 ? transfer('load', nameOf(rt)) : [setTo(nameOf(rt), undefined)]; // lw
    case 0x2b: return wordSize === 4 ? transfer('store', nameOf(rt)) : []; // sw
    case 0x37: return transfer('load', nameOf(rt)); // ld
    case 0x3f: return transfer('store', nameOf(rt)); // sd
    case 0x35: return transfer('load', double); // ldc1
    case 0x3d: return transfer('store', double); // sdc1
    default: return [];
  }
}

interface Branch extends Pick<StackStep, 'flow' | 'target'> {
  readonly callee?: CallTarget;
}

// prettier-ignore
function branchOf(word: number, address: bigint): Branch | undefined {
  const { opcode, rs, rt, rd, operation, immediate } = fieldsOf(word);
  const target = address + 4n + BigInt(immediate * 4);
  const inRegion = ((address + 4n) & ~0xfffffffn) | BigInt(bitsOf(word, 0, 26) * 4);
  switch (opcode) {
    case 0x00: // jr, jalr
      if (operation !== 0x08 && operation !== 0x09) return undefined;
      if (rd !== ZERO) return { flow: 'call', callee: 'indirect' };
      return { flow: rs === RA ? 'return' : 'stop' };
    case 0x01: // bltz, bgez and their forms that link, such as bal
      if (rt & 0x0c) return undefined;
      return rt & 0x10 ? { flow: 'call', callee: target } : { target };
    case 0x02: return { flow: 'stop', target: inRegion }; // j
    case 0x03: case 0x1d: return { flow: 'call', callee: inRegion }; // jal, jalx
    case 0x04: return rs === rt ? { flow: 'stop', target } : { target }; // b, beq
    case 0x05: case 0x06: case 0x07: case 0x14: case 0x15: case 0x16: case 0x17: return { target }; // bne to bgtzl
    case 0x11: return rs === 8 ? { target } : undefined; // bc1f, bc1t
    default: return undefined;
  }
}

/** A branch and its delay slot are one step, since the slot runs before control passes. */
export function stepAt(address: bigint, memory: Memory): StackStep | undefined {
  const word = instructionAt(memory, address);
  if (word === undefined) return undefined;
  const branch = branchOf(word, address);
  if (!branch) return { size: 4, changes: changesOf(word, memory.wordSize) };
  const slot = instructionAt(memory, address + 4n);
  if (slot === undefined) return undefined;
  return { size: 8, flow: branch.flow, target: branch.target, changes: changesOf(slot, memory.wordSize) };
}

/** The nearest instruction before `pc` that takes a frame from the stack: `addiu sp, sp, -n`, or `daddiu`. */
export function frameAllocationBefore(pc: bigint, memory: Memory): bigint | undefined {
  for (let address = pc - 4n; pc - address <= LONGEST_FUNCTION; address -= 4n) {
    const word = instructionAt(memory, address);
    if (word === undefined) break;
    if (word >>> 15 === (memory.wordSize === 8 ? 0xcf7b : 0x4f7b)) return address;
  }
  return undefined;
}

/** A call returns to the instruction after its delay slot. */
export function callBefore(returnAddress: bigint, memory: Memory): CallTarget | undefined {
  const word = instructionAt(memory, returnAddress - 8n);
  return word === undefined ? undefined : branchOf(word, returnAddress - 8n)?.callee;
}
