// Signal frames are in the kernel's arch/loongarch/kernel/signal.c and asm/sigcontext.h.
import { attempt } from '../../base/unknown';
import { numbered } from '../../registers/tables';
import type { FaultRules } from '../faults';
import type { FrameRules, FrameView, Saved } from '../frames';
import { codeAnalysis } from '../unwinding/code-analysis';
import { registerOf, returnsThrough, savedInOrder, signalTrampoline, wordAt } from '../unwinding/frame-helpers';
import { positionInWords } from '../unwinding/instruction-words';
import { callBefore, stepAt } from './stack-steps';

/** `li.w a7, __NR_rt_sigreturn; syscall 0` */
const SIGRETURN = [0x03822c0b, 0x002b0000];
/** `sc_pc`, after a `siginfo_t` and the start of `struct ucontext`. */
const SIGCONTEXT = 128n + 176n;
/** Each extension begins with a `struct sctx_info`: a magic number and a size, padded to 16 bytes. */
const EXTENSIONS = SIGCONTEXT + 272n;
const MAX_EXTENSIONS = 8;
/** By magic number. A frame has only the widest that its thread has used. */
const FLOAT_CONTEXTS: Partial<Record<number, { prefix: string; size: number }>> = {
  0x46505501: { prefix: 'f', size: 8 },
  0x53580001: { prefix: 'vr', size: 16 },
  0x41535801: { prefix: 'xr', size: 32 },
};

function floatRegisters(frame: FrameView): Record<string, Saved> {
  let header = frame.sp + EXTENSIONS;
  for (let count = 0; count < MAX_EXTENSIONS && wordAt(frame, header, 4) !== 0n; count++) {
    const context = FLOAT_CONTEXTS[Number(wordAt(frame, header, 4))];
    if (context) {
      const prefix = frame.registers.description.find(`${context.prefix}0`) ? context.prefix : 'f';
      return savedInOrder(numbered(prefix, 32), header + 16n, context.size);
    }
    header += wordAt(frame, header + 4n, 4);
  }
  return {};
}

const trampoline = signalTrampoline((frame) => ({
  pc: { address: frame.sp + SIGCONTEXT },
  ...savedInOrder(numbered('r', 31, 1), frame.sp + SIGCONTEXT + 16n, 8),
  ...attempt(() => floatRegisters(frame)),
}));

export const faultRules: FaultRules = { signalFrame: { spOffset: 4n * 8n, siginfoAt: (at) => at - SIGCONTEXT } };

export function frameRules(): FrameRules {
  const preserved = [...numbered('r', 10, 22), ...numbered('f', 8, 24)];
  return {
    preserved,
    threadWide: ['zero', 'tp'],
    atEntry: returnsThrough('r1'),
    trampolineAt: (pc, memory) => (positionInWords(memory, pc, SIGRETURN) < 0 ? undefined : trampoline),
    analysePrologue: codeAnalysis({ stepAt, preserved, framePointers: ['r22'], linkRegister: 'r1' }),
    followFramePointer(frame) {
      const cfa = registerOf(frame, 'r22');
      return { cfa, saved: { pc: { address: cfa - 8n }, r22: { address: cfa - 16n } } };
    },
    callBefore,
    returnAddressTopsFrame: true,
  };
}
