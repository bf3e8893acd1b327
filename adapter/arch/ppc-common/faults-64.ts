import { type Memory, readUnsigned } from '../../binary/memory';
import type { FaultRules } from '../faults';

/** From the start of the `struct ucontext` to `nip`, which follows r0 to r31. */
const SAVED_PC = 232n + 32n * 8n;
/** From `nip`. QEMU's user mode does not fill in the two pointers. */
const QEMU_SIGINFO = 1264n;
const LARGEST_FRAME = 8192n;

/** The size of `struct rt_sigframe` depends on the kernel's options. In it, `pinfo` and `puc` come just before `info`. */
function siginfoAt(at: bigint, memory: Memory): bigint {
  for (let info = at; info < at + LARGEST_FRAME; info += 8n) {
    if (readUnsigned(memory, info - 16n) === info && readUnsigned(memory, info - 8n) === at - SAVED_PC) return info;
  }
  return at + QEMU_SIGINFO;
}

export const faultRules: FaultRules = { signalFrame: { spOffset: -31n * 8n, siginfoAt } };
