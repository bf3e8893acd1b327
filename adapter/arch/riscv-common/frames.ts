import { attempt } from '../../base/unknown';
import type { Memory } from '../../binary/memory';
import { numbered } from '../../registers/tables';
import type { CallTarget, FrameRules, FrameView, Saved } from '../frames';
import { codeAnalysis } from '../unwinding/code-analysis';
import {
  codeAt,
  positionInCode,
  registerOf,
  returnsThrough,
  savedInOrder,
  signalTrampoline,
  wordAt,
} from '../unwinding/frame-helpers';
import { callerOfOutlinedEpilogue, jumpFinder } from '../unwinding/outlined-code';
import { callerThroughT0 } from './frames-outlined';
import { compressedJumpOffset, isCompressedCall, jumpOffset, stepAt } from './stack-steps';
import { callerOfTrap } from './traps';

/** `li a7, __NR_rt_sigreturn; ecall` */
const SIGRETURN = ['9308b008', '73000000'];
/** After a `siginfo_t` and the start of `struct ucontext` (the kernel's asm/ucontext.h). */
const SIGCONTEXT = 128n + 176n;

/** The low twelve bits of instructions that write `ra`. */
const Opcode = { jal: 0x0ef, jalr: 0x0e7, auipc: 0x097 };

/** The first `struct __riscv_ctx_hdr`, a magic number and a size, ends the floating-point state (asm/ptrace.h). */
const EXTENSIONS = SIGCONTEXT + 256n + 520n;
const MAX_EXTENSIONS = 16;
const RISCV_V_MAGIC = 0x53465457n;

/** `struct __riscv_v_ext_state`, whose last word points to the vectors. It is there only once a thread has used them. */
function vectorRegisters(frame: FrameView): Record<string, Saved> {
  let header = frame.sp + EXTENSIONS;
  for (let count = 0; wordAt(frame, header, 4) !== RISCV_V_MAGIC; count++) {
    if (count === MAX_EXTENSIONS || wordAt(frame, header, 4) === 0n) return {};
    header += wordAt(frame, header + 4n, 4);
  }
  const length = Number(wordAt(frame, header + 40n));
  if (length !== frame.registers.description.find('v0')?.type.size) return {};
  return {
    ...savedInOrder(['vstart', 'vl', 'vtype', 'vcsr', 'vlenb'], header + 8n, 8),
    ...savedInOrder(numbered('v', 32), wordAt(frame, header + 48n), length),
  };
}

const trampoline = signalTrampoline((frame) => ({
  ...savedInOrder(['pc', ...numbered('x', 31, 1), ...numbered('f', 32)], frame.sp + SIGCONTEXT, 8),
  fcsr: { address: frame.sp + SIGCONTEXT + 512n, size: 4 },
  ...attempt(() => vectorRegisters(frame)),
}));

function callBefore(returnAddress: bigint, memory: Memory): CallTarget | undefined {
  const word = returnAddress % 2n === 0n && returnAddress >= 8n ? codeAt(memory, returnAddress - 4n, 4) : undefined;
  if (word === undefined) return undefined;
  if ((word & 0xfff) === Opcode.jal) return returnAddress - 4n + jumpOffset(word);
  if ((word & 0x7fff) === Opcode.jalr) {
    const upper = codeAt(memory, returnAddress - 8n, 4) ?? 0;
    return (upper & 0xfff) === Opcode.auipc ? returnAddress - 8n + BigInt((upper & ~0xfff) + (word >> 20)) : 'indirect';
  }
  if (memory.wordSize === 4 && isCompressedCall(word >>> 16))
    return returnAddress - 2n + compressedJumpOffset(word >>> 16);
  return ((word >>> 16) & 0xf07f) === 0x9002 ? 'indirect' : undefined; // c.jalr
}

export function frameRules(): FrameRules {
  const preserved = ['x8', 'x9', 'f8', 'f9', ...numbered('x', 10, 18), ...numbered('f', 10, 18)];
  const reader = { stepAt, preserved, framePointers: ['x8'], linkRegister: 'x1' };
  const fromTrap = callerOfTrap(reader);
  return {
    preserved,
    threadWide: ['zero', 'gp', 'tp', 'vlenb', 'mepc', 'sepc'],
    atEntry: returnsThrough('x1'),
    go: { link: { register: 'x1', plantedSize: 8n, argumentsOffset: 8n } },
    trampolineAt: (pc, memory) =>
      memory.wordSize === 4 || positionInCode(memory, pc, SIGRETURN) < 0 ? undefined : trampoline,
    beforeTables: (frame) =>
      fromTrap(frame) ?? callerThroughT0(reader, frame) ?? callerOfOutlinedEpilogue(reader, frame),
    analysePrologue: codeAnalysis(reader),
    jumpsTo: jumpFinder(reader),
    followFramePointer(frame) {
      const cfa = registerOf(frame, 'x8');
      const word = BigInt(frame.memory.wordSize);
      return { cfa, saved: { pc: { address: cfa - word }, x8: { address: cfa - 2n * word } } };
    },
    callBefore,
    returnAddressTopsFrame: true,
  };
}
