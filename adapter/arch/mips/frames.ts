// MIPS has no chain of frames: without unwind tables, only a function's code says where its return address is.
import type { DataModel } from '../../binary/integers';
import { numbered } from '../../registers/tables';
import type { FrameRules, FrameView } from '../frames';
import { codeAnalysis } from '../unwinding/code-analysis';
import { registerOf, returnsThrough } from '../unwinding/frame-helpers';
import { DWARF_F0 } from './registers';
import { trampolineAt } from './signal-frames';
import { callBefore, stepAt } from './stack-steps';

/** Whether the frame runs MIPS16 or microMIPS. */
const isCompressed = (frame: FrameView) => ((frame.returnAddress ?? registerOf(frame, 'pc')) & 1n) === 1n;

/** In o32 a saved double has two columns, and the odd one is its high half however wide the registers are. */
function highHalfIn(column: number) {
  const number = column - DWARF_F0;
  return number > 0 && number < 32 && number % 2 === 1 ? { register: `d${number - 1}h` } : undefined;
}

export function frameRules({ wordSize }: DataModel): FrameRules {
  const ofAbi = wordSize === 8 ? ['r28', ...numbered('f', 8, 24)] : ['d20', 'd22', 'd24', 'd26', 'd28', 'd30'];
  const preserved = [...numbered('r', 8, 16), 'r30', ...ofAbi];
  return {
    preserved,
    threadWide: ['zero'],
    codeAddress: (value) => value & ~1n,
    savedInColumn: wordSize === 4 ? highHalfIn : undefined,
    atEntry: returnsThrough('r31'),
    trampolineAt,
    analysePrologue: codeAnalysis({
      stepAt: (address, frame) => (isCompressed(frame) ? undefined : stepAt(address, frame.memory)),
      preserved,
      framePointers: ['r30'],
      linkRegister: 'r31',
    }),
    callBefore,
  };
}
