import { known, Unknown } from '../../base/unknown';
import { type Memory, readUnsigned } from '../../binary/memory';
import type { FaultRules } from '../faults';

/** From the start of the `struct mcontext` to `nip`. */
const SAVED_PC = 32n * 4n;
/** In a `struct ucontext` (asm/ucontext.h), which follows the `siginfo_t`. */
const [UC_REGS, UC_MCONTEXT] = [48n, 192n];

/** Only a handler with `SA_SIGINFO` has one. Its `uc_regs` points to the registers. */
function siginfoAt(at: bigint, memory: Memory): bigint {
  const context = at - SAVED_PC - UC_MCONTEXT;
  return known(readUnsigned(memory, context + UC_REGS) === at - SAVED_PC ? context - 128n : Unknown.notSaved);
}

export const faultRules: FaultRules = { signalFrame: { spOffset: -31n * 4n, siginfoAt } };
