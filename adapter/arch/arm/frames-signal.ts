// `struct sigframe` is a `struct ucontext`; `struct rt_sigframe` has a `siginfo_t` before it (the kernel's asm/ucontext.h).
import { type Memory, readUnsigned } from '../../binary/memory';
import { numbered } from '../../registers/tables';
import type { FrameView, Saved, Trampoline } from '../frames';
import { positionInCode, savedInOrder, signalTrampoline } from '../unwinding/frame-helpers';

const SAVED_R0 = 32n;
const UC_REGSPACE = 232n;
const VFP_MAGIC = 0x56465001n;
/** What the kernel puts in `uc_flags` of a frame with no `siginfo_t`. */
const PLAIN_FRAME_FLAGS = 0x5ac3c35an;
const SIGINFO_SIZE = 128n;

/** `mov r7, #NUMBER; svc`, as the kernel and C libraries write it in Arm and Thumb. */
function sigreturnForms(number: string): string[][] {
  return [
    [`${number}70a0e3`, '000000ef'],
    [`${number}70a0e3`, `${number}0090ef`],
    [`${number}27`, '00df'],
    [`4ff0${number}07`, '00df'],
  ];
}

function hasVfpRecord({ memory }: FrameView, context: bigint): boolean {
  return readUnsigned(memory, context + UC_REGSPACE) === VFP_MAGIC;
}

function ucontext(frame: FrameView, address: bigint): Record<string, Saved> {
  return {
    ...savedInOrder([...numbered('r', 13), 'sp', 'lr', 'pc', 'cpsr'], address + SAVED_R0, 4),
    ...(hasVfpRecord(frame, address) && savedInOrder([...numbered('d', 32), 'fpscr'], address + UC_REGSPACE + 8n, 8)),
  };
}

const plain = signalTrampoline((frame) => ucontext(frame, frame.sp));
const realTime = signalTrampoline((frame) => ucontext(frame, frame.sp + SIGINFO_SIZE));

export function trampolineAt(pc: bigint, memory: Memory): Trampoline | undefined {
  const calls = (number: string) => sigreturnForms(number).some((code) => positionInCode(memory, pc, code) >= 0);
  if (calls('77')) return plain; // __NR_sigreturn
  return calls('ad') ? realTime : undefined; // __NR_rt_sigreturn
}

export function trampolineByStack(frame: FrameView): Trampoline | undefined {
  if (readUnsigned(frame.memory, frame.sp) === PLAIN_FRAME_FLAGS || hasVfpRecord(frame, frame.sp)) return plain;
  return hasVfpRecord(frame, frame.sp + SIGINFO_SIZE) ? realTime : undefined;
}
