import { attempt } from '../../base/unknown';
import type { Memory } from '../../binary/memory';
import { numbered } from '../../registers/tables';
import type { CallTarget, FrameRules, FrameView } from '../frames';
import { codeAnalysis } from '../unwinding/code-analysis';
import { bitsOf, codeAt, exitsThread, returnsThrough, signExtended } from '../unwinding/frame-helpers';
import { callerOfOutlinedEpilogue, jumpFinder } from '../unwinding/outlined-code';
import { exceptionReturnAt, resetAddress } from './frames-cortex-m';
import { longBranchOffset, stepAt } from './stack-steps';
import { exceptionTables } from './frames-exidx';
import { trampolineAt, trampolineByStack } from './frames-signal';

const DWARF_RA_AUTH_CODE = 143;
/** `mov r7, #__NR_exit; svc 0` in Thumb and in Arm code. */
const THREAD_EXITS = ['4ff0010700df', '0170a0e3000000ef'];

function thumbCallBefore(returnAddress: bigint, memory: Memory): CallTarget | undefined {
  const first = codeAt(memory, returnAddress - 4n, 2) ?? 0;
  const second = codeAt(memory, returnAddress - 2n, 2) ?? 0;
  if (first >> 11 !== 0b11110 || second >> 14 !== 0b11) return (second & 0xff87) === 0x4780 ? 'indirect' : undefined;
  const staysThumb = bitsOf(second, 12, 1);
  return (staysThumb ? returnAddress : returnAddress & ~3n) + longBranchOffset(first, second);
}

function callBefore(returnAddress: bigint, memory: Memory): CallTarget | undefined {
  if (returnAddress < 4n) return undefined;
  if (returnAddress & 1n) return thumbCallBefore(returnAddress - 1n, memory);
  const word = returnAddress % 4n === 0n ? (codeAt(memory, returnAddress - 4n, 4) ?? 0) : 0;
  const target = returnAddress + 4n + BigInt(signExtended(word, 24) * 4);
  if (word >>> 25 === 0b1111101) return target + BigInt(bitsOf(word, 24, 1) * 2); // blx to Thumb
  if (bitsOf(word, 24, 4) === 0b1011) return target; // bl
  return (word & 0x0ffffff0) === 0x012fff30 ? 'indirect' : undefined; // blx
}

export function frameRules(): FrameRules {
  const preserved = [...numbered('r', 8, 4), ...numbered('d', 8, 8)];
  const reader = { stepAt, preserved, framePointers: ['r7', 'r11'], linkRegister: 'lr' };
  const analysePrologue = codeAnalysis(reader);
  return {
    preserved,
    threadWide: ['tpidruro', 'psp'],
    ignoredColumns: [DWARF_RA_AUTH_CODE],
    codeAddress: (value) => value & ~1n,
    atEntry: returnsThrough('lr'),
    go: {
      link: { register: 'lr', plantedSize: 4n, argumentsOffset: 4n },
      // `lr`, `r4` to `r11`, and 16 bytes for arguments.
      handler: (sp) => ({ callerSp: sp + 52n, returnAddress: sp + 48n }),
    },
    trampolineAt: (pc, memory) => exceptionReturnAt(pc) ?? trampolineAt(pc, memory),
    trampolineByStack,
    beforeTables: (frame) => callerOfOutlinedEpilogue(reader, frame),
    ownTables(file, bias) {
      const tables = exceptionTables(file, bias);
      // The tables describe a function only between its prologue and its epilogue, where every call is.
      const isBetterAnalysed = (frame: FrameView) => {
        const caller = frame.isInCall ? undefined : attempt(() => analysePrologue(frame));
        return caller !== undefined && !caller.guessed;
      };
      return tables && ((frame) => (isBetterAnalysed(frame) ? undefined : tables(frame)));
    },
    isOutermost: exitsThread(...THREAD_EXITS),
    resetAddress,
    analysePrologue,
    jumpsTo: jumpFinder(reader),
    callBefore,
    returnAddressTopsFrame: true,
  };
}
