// The kernel's arch/mips/kernel/signal.c and asm/sigcontext.h. Each register has 64 bits there, in o32 too.
import { Unknown } from '../../base/unknown';
import type { Memory } from '../../binary/memory';
import { readInteger } from '../../registers/register-values';
import { numbered } from '../../registers/tables';
import type { FrameView, Saved, Trampoline } from '../frames';
import { signalTrampoline, wordAt } from '../unwinding/frame-helpers';
import { positionInWords, savedInSlots } from '../unwinding/instruction-words';
import { floatSlots } from './registers';

const O32 = { pc: 8n, general: 16n, floats: 272n, usedMath: 540n, hi: 552n, lo: 560n, afterInfo: 24n };
const N64 = { pc: 576n, general: 0n, floats: 256n, usedMath: 588n, hi: 512n, lo: 544n, afterInfo: 40n };

/** Offsets in `struct sigcontext`. `afterInfo` is what the `ucontext` has between the `siginfo_t` and that. */
export const contextLayout = (wordSize: number) => (wordSize === 8 ? N64 : O32);

/** Every frame begins with room for four arguments and two unused words. */
const HEADER = 24n;
export const SIGINFO_SIZE = 128n;
const USED_FP = 1n;
const [LI_V0, SYSCALL] = [0x24020000, 0x0000000c];
const SystemCall = { sigreturn: 4119, rtSigreturn: 4193, rtSigreturn64: 5211 };

function savedContext(frame: FrameView, context: bigint): Record<string, Saved> {
  const { wordSize } = frame.memory;
  const at = contextLayout(wordSize);
  const slot = (offset: bigint) => ({ address: context + offset, size: 8 });
  const general = {
    ...savedInSlots(numbered('r', 31, 1), context + at.general + 8n, 8),
    pc: slot(at.pc),
    hi: slot(at.hi),
    lo: slot(at.lo),
  };
  // QEMU, whose cores have no `fcsr`, may split o32's doubles between two slots, and its frame does not say so.
  const isLaidOutAsKernel = wordSize === 8 || !(readInteger(frame.threadRegisters, 'fcsr') instanceof Unknown);
  if (!isLaidOutAsKernel || !(wordAt(frame, context + at.usedMath, 4) & USED_FP)) return general;
  return { ...general, ...savedInSlots(floatSlots(wordSize), context + at.floats, 8) };
}

export function trampolineAt(pc: bigint, memory: Memory): Trampoline | undefined {
  const calls = (number: number) => positionInWords(memory, pc, [LI_V0 | number, SYSCALL]) >= 0;
  const withContextAt = (offset: bigint) => signalTrampoline((frame) => savedContext(frame, frame.sp + offset));
  if (calls(memory.wordSize === 8 ? SystemCall.rtSigreturn64 : SystemCall.rtSigreturn))
    return withContextAt(HEADER + SIGINFO_SIZE + contextLayout(memory.wordSize).afterInfo);
  return calls(SystemCall.sigreturn) ? withContextAt(HEADER) : undefined;
}
