// The frame rules that x86-64 and i386 share.
import { decodeSigned } from '../../binary/integers';
import type { Memory } from '../../binary/memory';
import type { Caller, CallTarget, FrameRules, FrameView } from '../frames';
import { codeAnalysis } from '../unwinding/code-analysis';
import { bitsOf, registerOf } from '../unwinding/frame-helpers';
import type { CodeReader } from '../unwinding/code-paths';
import { jumpFinder } from '../unwinding/outlined-code';
import { operandLength, stepAt } from './stack-steps';

const LONGEST_CALL = 7;
const FRAME_POINTER = 5;

function callBefore(returnAddress: bigint, memory: Memory): CallTarget | undefined {
  const code = returnAddress < LONGEST_CALL ? [] : memory.read(returnAddress - BigInt(LONGEST_CALL), LONGEST_CALL);
  if (code.length < LONGEST_CALL) return undefined;
  const target = code[2] === 0xe8 ? returnAddress + decodeSigned(Uint8Array.from(code.slice(3)), 'little') : undefined;
  // The byte may instead belong to what comes before an indirect call, as in `mov -0x18(%rbp), %rdx`.
  if (target !== undefined && target >= 0n && memory.read(target, 1).length > 0) return target;
  for (let at = 0; at <= LONGEST_CALL - 2; at++) {
    const isCall = code[at] === 0xff && bitsOf(code[at + 1], 3, 3) === 2;
    if (isCall && 1 + operandLength(code[at + 1], code[at + 2]) === LONGEST_CALL - at) return 'indirect';
  }
  return target;
}

/** `names` are the general registers in the order of their encoding. */
export function x86FrameRules(names: readonly string[], preserved: readonly string[], wordSize: number): FrameRules {
  const word = BigInt(wordSize);
  const atEntry = ({ sp }: FrameView): Caller => ({ cfa: sp + word, saved: { pc: { address: sp } } });
  const reader: CodeReader = {
    stepAt: (address, frame) => stepAt(address, frame, names),
    preserved,
    framePointers: [names[FRAME_POINTER]],
  };
  return {
    preserved,
    atEntry,
    go: {},
    analysePrologue: codeAnalysis(reader),
    jumpsTo: jumpFinder(reader),
    followFramePointer(frame) {
      const name = names[FRAME_POINTER];
      const record = registerOf(frame, name);
      return { cfa: record + 2n * word, saved: { [name]: { address: record }, pc: { address: record + word } } };
    },
    callBefore,
    returnAddressTopsFrame: true,
  };
}
