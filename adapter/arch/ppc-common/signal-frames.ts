// The kernel's arch/powerpc/kernel/signal_32.c and signal_64.c.
import { attempt } from '../../base/unknown';
import type { Memory } from '../../binary/memory';
import { names, numbered } from '../../registers/tables';
import type { FrameView, Saved, Trampoline } from '../frames';
import { signalTrampoline, wordAt } from '../unwinding/frame-helpers';
import { positionInWords, savedInSlots } from '../unwinding/instruction-words';

const SC = 0x44000002;
/** `li r0, __NR_sigreturn; sc`, and the same for `rt_sigreturn`. */
const SIGRETURN = [0x38000077, SC];
const RT_SIGRETURN = [0x380000ac, SC];
/** `addi r1, r1, 128`, which comes first on a 64-bit kernel. QEMU's user mode leaves it out. */
const POP_FRAME = 0x38210080;

/** How far above `sp` the 64-bit `struct ucontext` is, until the `addi`. */
const SIGNAL_FRAME = { kernel: 128n, qemu: 144n };
/** From there to `gp_regs`. */
const GP_REGS = 232n;
/** From `sp` to the pointer to a 32-bit `struct mcontext`: `regs` of a `sigcontext`, or `uc_regs` of a `ucontext`. */
const CONTEXT_POINTER = { plain: 64n + 28n, realTime: 80n + 128n + 48n };

/** In words from `gp_regs`. */
const [MSR, FP_REGS] = [33n, 48n];
const FP_REGS_SIZE = 33n * 8n;
const [MSR_VEC, MSR_VSX] = [1n << 25n, 1n << 23n];

function scalarRegisters(general: bigint, wordSize: number): Record<string, Saved> {
  return {
    ...savedInSlots([...numbered('r', 32), ...names('pc msr orig_r3 ctr lr xer cr')], general, wordSize),
    ...savedInSlots([...numbered('f', 32), 'fpscr'], general + FP_REGS * BigInt(wordSize), 8),
  };
}

/** `v_regs` points to 34 quadwords and then VSX's halves (asm/sigcontext.h). The saved `msr` says which were filled in. */
function vectorRegisters64(frame: FrameView, general: bigint, hasStatus: boolean): Record<string, Saved> {
  const msr = wordAt(frame, general + MSR * 8n);
  const vectors = wordAt(frame, general + FP_REGS * 8n + FP_REGS_SIZE);
  if (vectors === 0n || !(msr & MSR_VEC)) return {};
  return {
    ...savedInSlots([...numbered('vr', 32), ...(hasStatus ? ['vscr'] : [])], vectors, 16),
    ...(hasStatus ? { vrsave: { address: vectors + 33n * 16n } } : {}),
    ...(msr & MSR_VSX ? savedInSlots(numbered('vs', 32, 0, 'h'), vectors + 34n * 16n, 8) : {}),
  };
}

function trampoline64(pc: bigint, memory: Memory): Trampoline | undefined {
  const position = positionInWords(memory, pc, [POP_FRAME, ...RT_SIGRETURN]);
  if (position < 0 && positionInWords(memory, pc, RT_SIGRETURN) < 0) return undefined;
  let general = GP_REGS;
  if (position < 0) general += SIGNAL_FRAME.qemu;
  else if (position === 0) general += SIGNAL_FRAME.kernel;
  return signalTrampoline((frame) => ({
    ...scalarRegisters(frame.sp + general, 8),
    // QEMU does not save vscr.
    ...attempt(() => vectorRegisters64(frame, frame.sp + general, position >= 0)),
  }));
}

function trampoline32(pc: bigint, memory: Memory): Trampoline | undefined {
  const isRealTime = positionInWords(memory, pc, RT_SIGRETURN) >= 0;
  if (!isRealTime && positionInWords(memory, pc, SIGRETURN) < 0) return undefined;
  return signalTrampoline((frame) => {
    const general = wordAt(frame, frame.sp + (isRealTime ? CONTEXT_POINTER.realTime : CONTEXT_POINTER.plain));
    // Two words of padding come first. An e500 has the same bit for SPE, and no vectors.
    const vectors = general + FP_REGS * 4n + FP_REGS_SIZE + 8n;
    const hasVectors = wordAt(frame, general + MSR * 4n) & MSR_VEC && frame.registers.description.find('vr0');
    return { ...scalarRegisters(general, 4), ...(hasVectors ? savedInSlots(numbered('vr', 32), vectors, 16) : {}) };
  });
}

export function trampolineAt(pc: bigint, memory: Memory): Trampoline | undefined {
  return memory.wordSize === 8 ? trampoline64(pc, memory) : trampoline32(pc, memory);
}
