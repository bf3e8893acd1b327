// "The Stack Frame" in the 32-bit ABI for Power, and in both 64-bit ones.
import type { DataModel } from '../../binary/integers';
import type { Memory } from '../../binary/memory';
import { numbered } from '../../registers/tables';
import type { CallTarget, FrameRules, GoFrameRules } from '../frames';
import { codeAnalysis } from '../unwinding/code-analysis';
import { returnsThrough, signExtended, wordAt } from '../unwinding/frame-helpers';
import { instructionAt } from '../unwinding/instruction-words';
import { DWARF_VR0 } from './registers';
import { trampolineAt } from './signal-frames';
import { stepAt } from './stack-steps';

const Instruction = { bctrl: 0x4e800421, blrl: 0x4e800021, nop: 0x60000000 };
const BL = { mask: 0xfc000003, bits: 0x48000001 };
/** `ld r2, 24(r1)` in ELFv2, and `ld r2, 40(r1)` in ELFv1. */
const restoresToc = (word?: number) => word === 0xe8410018 || word === 0xe8410028;

function callBefore(returnAddress: bigint, memory: Memory): CallTarget | undefined {
  const call = instructionAt(memory, returnAddress - 4n);
  if (call === Instruction.bctrl || call === Instruction.blrl) return 'indirect';
  if (call === undefined || (call & BL.mask) !== BL.bits) return undefined;
  // Only a call through a PLT stub needs r2 restored.
  if (restoresToc(instructionAt(memory, returnAddress))) return 'indirect';
  return returnAddress - 4n + BigInt(signExtended(call & ~3, 26));
}

/** The slot in which the linker may restore r2 is part of the call, so a variable's location can change inside it. */
function endOfCall(returnAddress: bigint, memory: Memory): bigint {
  const next = instructionAt(memory, returnAddress);
  return next === Instruction.nop || restoresToc(next) ? returnAddress + 4n : returnAddress;
}

const go: GoFrameRules = {
  link: { register: 'lr', plantedSize: 32n, argumentsOffset: 32n },
  handler: (sp, size) => ({ callerSp: sp + size, returnAddress: sp + size + 16n }),
};

export function frameRules({ wordSize }: DataModel): FrameRules {
  // A function saves its return address this far into its caller's frame.
  const savedLr = wordSize === 8 ? 16n : 4n;
  const byCode = codeAnalysis({ stepAt, preserved: [], framePointers: [], linkRegister: 'lr' });
  return {
    preserved: [...numbered('r', 18, 14), ...numbered('f', 18, 14), ...numbered('vr', 12, 20)],
    ...(wordSize === 8 ? { threadWide: ['r13'], endOfCall, go } : { threadWide: ['r2', 'r13'] }),
    // The condition register and its fields, of which a call preserves only three.
    ignoredColumns: [64, 67, 68, 69, 70, 71, 72, 73, 74, 75],
    savedInColumn: (column) =>
      column >= DWARF_VR0 && column < DWARF_VR0 + 32 ? { register: `vr${column - DWARF_VR0}` } : undefined,
    atEntry: returnsThrough('lr'),
    trampolineAt,
    isOutermost: (frame) => frame.isInCall && wordAt(frame, frame.sp) === 0n,
    analysePrologue(frame) {
      // A function that is in a call has a whole frame, so the back chain serves.
      const caller = frame.isInCall ? undefined : byCode(frame);
      return caller && { ...caller, guessed: true };
    },
    followFramePointer(frame) {
      const backChain = wordAt(frame, frame.sp);
      return { cfa: backChain, saved: { pc: { address: backChain + savedLr } } };
    },
    callBefore,
  };
}
