import { attempt } from '../../base/unknown';
import type { Memory } from '../../binary/memory';
import type { FrameRules, FrameView, Saved, Trampoline } from '../frames';
import { positionInCode, savedInOrder, signalTrampoline, wordAt } from '../unwinding/frame-helpers';
import { x86FrameRules } from '../x86-common/frames';
import { savedInFloatArea } from '../x86-common/frames-xsave';

/** `pop %eax; mov $__NR_sigreturn, %eax; int $0x80` */
const SIGRETURN = ['58', 'b877000000', 'cd80'];
/** `mov $__NR_rt_sigreturn, %eax; int $0x80` */
const RT_SIGRETURN = ['b8ad000000', 'cd80'];
const UC_MCONTEXT = 20n;

/** `struct _fpstate_32` begins with the FSAVE form, whose last field is 0 when an FXSAVE area follows. */
const FSAVE_SIZE = 112n;

function floatRegisters(frame: FrameView, state: bigint): Record<string, Saved> {
  const isFollowed = state !== 0n && wordAt(frame, state + FSAVE_SIZE - 2n, 2) === 0n;
  return isFollowed ? savedInFloatArea(frame, state + FSAVE_SIZE) : {};
}

/** `struct sigcontext_32` in the kernel's asm/sigcontext.h. */
function sigcontext(frame: FrameView, address: bigint): Record<string, Saved> {
  return {
    ...savedInOrder(['edi', 'esi', 'ebp', 'esp', 'ebx', 'edx', 'ecx', 'eax'], address + 16n, 4),
    pc: { address: address + 56n },
    eflags: { address: address + 64n },
    ...attempt(() => floatRegisters(frame, wordAt(frame, address + 76n))),
  };
}

function trampolineAt(pc: bigint, memory: Memory): Trampoline | undefined {
  // Before the context come the signal number, until it is popped, and in the real-time form two pointers.
  const position = positionInCode(memory, pc, SIGRETURN);
  if (position >= 0) return signalTrampoline((frame) => sigcontext(frame, frame.sp + (position === 0 ? 4n : 0n)));
  if (positionInCode(memory, pc, RT_SIGRETURN) < 0) return undefined;
  return signalTrampoline((frame) => sigcontext(frame, wordAt(frame, frame.sp + 8n) + UC_MCONTEXT));
}

export function frameRules(): FrameRules {
  return {
    ...x86FrameRules(['eax', 'ecx', 'edx', 'ebx', 'esp', 'ebp', 'esi', 'edi'], ['ebx', 'ebp', 'esi', 'edi'], 4),
    threadWide: ['cs', 'ss', 'ds', 'es', 'fs', 'gs', 'gs_base'],
    trampolineAt,
  };
}
