import { numbered } from '../../registers/tables';
import type { FrameRules, FrameView, Saved } from '../frames';
import { exitsThread, positionInCode, savedInOrder, signalTrampoline, wordAt } from '../unwinding/frame-helpers';
import { savedInFloatArea } from '../x86-common/frames-xsave';
import { x86FrameRules } from '../x86-common/frames';

// A signal frame is a `struct ucontext` at sp (the kernel's asm/sigcontext.h, `struct sigcontext_64`).
const SIGCONTEXT = 40n;
const SIGCONTEXT_FLAGS = SIGCONTEXT + 136n;
const SIGCONTEXT_CS = SIGCONTEXT + 144n;
const SIGCONTEXT_FPSTATE = SIGCONTEXT + 184n;
const USER_CS = 0x33n;
/** The kernel puts the FPU state just above the frame. */
const FPSTATE_REACH = 1024n;

/** `mov $__NR_rt_sigreturn, %rax; syscall` */
const SIGRETURN = ['48c7c00f000000', '0f05'];
/** musl's `mov %eax, %edi; xor %eax, %eax; mov $__NR_exit, %al; syscall` */
const THREAD_EXIT = '89c731c0b03c0f05';

function vectorRegisters(frame: FrameView): Record<string, Saved> {
  const area = wordAt(frame, frame.sp + SIGCONTEXT_FPSTATE);
  return area === 0n ? {} : savedInFloatArea(frame, area);
}

const trampoline = signalTrampoline((frame) => ({
  ...savedInOrder(
    [...numbered('r', 8, 8), 'rdi', 'rsi', 'rbp', 'rbx', 'rdx', 'rax', 'rcx', 'rsp', 'pc'],
    frame.sp + SIGCONTEXT,
    8,
  ),
  eflags: { address: frame.sp + SIGCONTEXT_FLAGS },
  ...vectorRegisters(frame),
}));

function looksLikeSignalFrame(frame: FrameView): boolean {
  const distance = wordAt(frame, frame.sp + SIGCONTEXT_FPSTATE) - frame.sp;
  const isLinked = wordAt(frame, frame.sp + 8n) !== 0n;
  return (
    !isLinked && distance > 0n && distance < FPSTATE_REACH && wordAt(frame, frame.sp + SIGCONTEXT_CS, 2) === USER_CS
  );
}

export function frameRules(): FrameRules {
  return {
    ...x86FrameRules(
      ['rax', 'rcx', 'rdx', 'rbx', 'rsp', 'rbp', 'rsi', 'rdi', ...numbered('r', 8, 8)],
      ['rbx', 'rbp', ...numbered('r', 4, 12)],
      8,
    ),
    threadWide: ['cs', 'ss', 'ds', 'es', 'fs', 'gs', 'fs_base', 'gs_base'],
    go: {
      framePointer: 'rbp',
      cgo: {
        calls: [
          { goroutine: 8n, depth: 0n },
          { goroutine: 48n, depth: 40n },
        ],
        earlierCallback: 0n,
        savedForC: { rbp: -16n, r15: -24n, r14: -32n, r13: -40n, r12: -48n, rbx: -56n },
      },
    },
    isOutermost: exitsThread(THREAD_EXIT),
    trampolineAt: (pc, memory) => (positionInCode(memory, pc, SIGRETURN) < 0 ? undefined : trampoline),
    trampolineByStack: (frame) => (looksLikeSignalFrame(frame) ? trampoline : undefined),
  };
}
