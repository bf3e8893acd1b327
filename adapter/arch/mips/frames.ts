// MIPS has no chain of frames: without unwind tables, only a function's code says where its return address is.
import type { DataModel } from '../../binary/integers';
import { numbered } from '../../registers/tables';
import type { FindCaller, FrameRules, FrameView } from '../frames';
import { codeAnalysis, fromStartOf } from '../unwinding/code-analysis';
import type { CodeReader } from '../unwinding/code-paths';
import { registerOf, returnsThrough } from '../unwinding/frame-helpers';
import { DWARF_F0 } from './registers';
import { trampolineAt } from './signal-frames';
import { callBefore, frameAllocationBefore, LONGEST_FUNCTION, stepAt } from './stack-steps';

/** Whether the frame runs MIPS16 or microMIPS. */
const isCompressed = (frame: FrameView) => ((frame.returnAddress ?? registerOf(frame, 'pc')) & 1n) === 1n;

/** In o32 a saved double has two columns, and the odd one is its high half however wide the registers are. */
function highHalfIn(column: number) {
  const number = column - DWARF_F0;
  return number > 0 && number < 32 && number % 2 === 1 ? { register: `d${number - 1}h` } : undefined;
}

/** With no symbol to give a function's entry, the nearest prologue is a better guess than a path past a call that may not return. */
function callerByCode(preserved: readonly string[]): FindCaller {
  const reader: CodeReader = {
    stepAt: (address, frame) => (isCompressed(frame) ? undefined : stepAt(address, frame.memory)),
    preserved,
    framePointers: ['r30'],
    linkRegister: 'r31',
  };
  const analysed = codeAnalysis(reader);
  const bySite = new WeakMap<object, FindCaller | undefined>();
  const fromNearestPrologue = (frame: FrameView) => {
    const start = frameAllocationBefore(frame.pc, frame.memory);
    return start === undefined ? undefined : fromStartOf({ start, end: frame.pc + LONGEST_FUNCTION }, reader, frame);
  };
  return (frame) => {
    const caller = analysed(frame);
    if (caller && !caller.guessed) return caller;
    if (!bySite.has(frame.site)) bySite.set(frame.site, fromNearestPrologue(frame));
    const guess = bySite.get(frame.site)?.(frame);
    return guess ? { ...guess, guessed: true } : caller;
  };
}

export function frameRules({ wordSize }: DataModel): FrameRules {
  const ofAbi = wordSize === 8 ? ['r28', ...numbered('f', 8, 24)] : ['d20', 'd22', 'd24', 'd26', 'd28', 'd30'];
  const preserved = [...numbered('r', 8, 16), 'r30', ...ofAbi];
  return {
    preserved,
    threadWide: ['zero'],
    codeAddress: (value) => value & ~1n,
    delaySlotSize: 4n,
    savedInColumn: wordSize === 4 ? highHalfIn : undefined,
    atEntry: returnsThrough('r31'),
    trampolineAt,
    analysePrologue: callerByCode(preserved),
    callBefore,
  };
}
