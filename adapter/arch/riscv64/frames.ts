import type { Memory } from '../../binary/memory';
import { numbered } from '../../registers/tables';
import type { CallTarget, FrameRules } from '../frames';
import { codeAnalysis } from '../unwinding/code-analysis';
import {
  codeAt,
  positionInCode,
  registerOf,
  returnsThrough,
  savedInOrder,
  signalTrampoline,
} from '../unwinding/frame-helpers';
import { jumpOffset, stepAt } from './stack-steps';

/** `li a7, __NR_rt_sigreturn; ecall` */
const SIGRETURN = ['9308b008', '73000000'];
/** After a `siginfo_t` and the start of `struct ucontext` (the kernel's asm/ucontext.h). */
const SIGCONTEXT = 128n + 176n;

/** The low twelve bits of instructions that write `ra`. */
const Opcode = { jal: 0x0ef, jalr: 0x0e7, auipc: 0x097 };

const trampoline = signalTrampoline(({ sp }) => ({
  ...savedInOrder(['pc', ...numbered('x', 31, 1), ...numbered('f', 32)], sp + SIGCONTEXT, 8),
  fcsr: { address: sp + SIGCONTEXT + 512n, size: 4 },
}));

function callBefore(returnAddress: bigint, memory: Memory): CallTarget | undefined {
  const word = returnAddress % 2n === 0n && returnAddress >= 8n ? codeAt(memory, returnAddress - 4n, 4) : undefined;
  if (word === undefined) return undefined;
  if ((word & 0xfff) === Opcode.jal) return returnAddress - 4n + jumpOffset(word);
  if ((word & 0x7fff) === Opcode.jalr) {
    const upper = codeAt(memory, returnAddress - 8n, 4) ?? 0;
    return (upper & 0xfff) === Opcode.auipc ? returnAddress - 8n + BigInt((upper & ~0xfff) + (word >> 20)) : 'indirect';
  }
  return ((word >>> 16) & 0xf07f) === 0x9002 ? 'indirect' : undefined; // c.jalr
}

export function frameRules(): FrameRules {
  const preserved = ['x8', 'x9', 'f8', 'f9', ...numbered('x', 10, 18), ...numbered('f', 10, 18)];
  return {
    preserved,
    threadWide: ['zero', 'gp', 'tp', 'vlenb'],
    atEntry: returnsThrough('x1'),
    trampolineAt: (pc, memory) => (positionInCode(memory, pc, SIGRETURN) < 0 ? undefined : trampoline),
    analysePrologue: codeAnalysis({ stepAt, preserved, framePointers: ['x8'], linkRegister: 'x1' }),
    followFramePointer(frame) {
      const cfa = registerOf(frame, 'x8');
      return { cfa, saved: { pc: { address: cfa - 8n }, x8: { address: cfa - 16n } } };
    },
    callBefore,
    returnAddressTopsFrame: true,
  };
}
