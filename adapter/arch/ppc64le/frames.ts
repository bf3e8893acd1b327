// The 64-bit ELF V2 ABI for Power, "The Stack Frame".
import { attempt } from '../../base/unknown';
import type { Memory } from '../../binary/memory';
import { names, numbered } from '../../registers/tables';
import type { CallTarget, FrameRules, FrameView, Saved, Trampoline } from '../frames';
import {
  codeAt,
  positionInCode,
  returnsThrough,
  savedInOrder,
  signalTrampoline,
  signExtended,
  wordAt,
} from '../unwinding/frame-helpers';
import { DWARF_VR0 } from './registers';

/** A function saves its return address this far into its caller's frame. */
const SAVED_LR = 16n;

/** `addi r1, r1, 128; li r0, __NR_rt_sigreturn; sc`. QEMU's user mode leaves out the first. */
const SIGRETURN = ['80002138', 'ac000038', '02000044'];
/** How far above `sp` the `struct ucontext` is, until the `addi`. */
const SIGNAL_FRAME = { kernel: 128n, qemu: 144n };
/** `gp_regs`, its `msr`, `fp_regs` and `v_regs` in a `struct ucontext`. */
const [GP_REGS, MSR, FP_REGS, V_REGS] = [232n, 496n, 616n, 880n];
const [MSR_VEC, MSR_VSX] = [1n << 25n, 1n << 23n];

const Instruction = { bctrl: 0x4e800421, blrl: 0x4e800021, restoreToc: 0xe8410018, nop: 0x60000000 };
const BL = { mask: 0xfc000003, bits: 0x48000001 };

/** `v_regs` points to 34 quadwords and then VSX's halves (asm/sigcontext.h). The saved `msr` says which were filled in. */
function vectorRegisters(frame: FrameView, context: bigint, hasStatus: boolean): Record<string, Saved> {
  const [msr, vectors] = [wordAt(frame, context + MSR), wordAt(frame, context + V_REGS)];
  if (vectors === 0n || !(msr & MSR_VEC)) return {};
  return {
    ...savedInOrder([...numbered('vr', 32), ...(hasStatus ? ['vscr', 'vrsave'] : [])], vectors, 16),
    ...(msr & MSR_VSX ? savedInOrder(numbered('vs', 32, 0, 'h'), vectors + 34n * 16n, 8) : {}),
  };
}

function trampolineAt(pc: bigint, memory: Memory): Trampoline | undefined {
  const position = positionInCode(memory, pc, SIGRETURN);
  if (position < 0 && positionInCode(memory, pc, SIGRETURN.slice(1)) < 0) return undefined;
  let context = 0n;
  if (position < 0) context = SIGNAL_FRAME.qemu;
  else if (position === 0) context = SIGNAL_FRAME.kernel;
  return signalTrampoline((frame) => ({
    ...savedInOrder([...numbered('r', 32), ...names('pc msr orig_r3 ctr lr xer cr')], frame.sp + context + GP_REGS, 8),
    ...savedInOrder([...numbered('f', 32), 'fpscr'], frame.sp + context + FP_REGS, 8),
    // QEMU does not save vscr.
    ...attempt(() => vectorRegisters(frame, frame.sp + context, position >= 0)),
  }));
}

function callBefore(returnAddress: bigint, memory: Memory): CallTarget | undefined {
  const call = returnAddress % 4n === 0n && returnAddress > 0n ? codeAt(memory, returnAddress - 4n, 4) : undefined;
  if (call === Instruction.bctrl || call === Instruction.blrl) return 'indirect';
  if (call === undefined || (call & BL.mask) !== BL.bits) return undefined;
  // Only a call through a PLT stub needs r2 restored.
  if (codeAt(memory, returnAddress, 4) === Instruction.restoreToc) return 'indirect';
  return returnAddress - 4n + BigInt(signExtended(call & ~3, 26));
}

/** The slot in which the linker may restore r2 is part of the call, so a variable's location can change inside it. */
function endOfCall(returnAddress: bigint, memory: Memory): bigint {
  const next = codeAt(memory, returnAddress, 4);
  return next === Instruction.nop || next === Instruction.restoreToc ? returnAddress + 4n : returnAddress;
}

export function frameRules(): FrameRules {
  return {
    preserved: [...numbered('r', 18, 14), ...numbered('f', 18, 14), ...numbered('vr', 12, 20)],
    threadWide: ['r13'],
    // The condition register and its fields, of which a call preserves only three.
    ignoredColumns: [64, 67, 68, 69, 70, 71, 72, 73, 74, 75],
    savedInColumn: (column) =>
      column >= DWARF_VR0 && column < DWARF_VR0 + 32 ? { register: `vr${column - DWARF_VR0}` } : undefined,
    endOfCall,
    atEntry: returnsThrough('lr'),
    go: {
      link: { register: 'lr', plantedSize: 32n, argumentsOffset: 32n },
      handler: (sp, size) => ({ callerSp: sp + size, returnAddress: sp + size + 16n }),
    },
    trampolineAt,
    isOutermost: (frame) => frame.isInCall && wordAt(frame, frame.sp) === 0n,
    followFramePointer(frame) {
      const backChain = wordAt(frame, frame.sp);
      return { cfa: backChain, saved: { pc: { address: backChain + SAVED_LR } } };
    },
    callBefore,
  };
}
