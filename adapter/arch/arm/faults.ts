// The trap in a `struct sigcontext` (the kernel's asm/sigcontext.h).
import { hex } from '../../base/text';
import { known } from '../../base/unknown';
import { type Memory, readUnsigned } from '../../binary/memory';
import type { FaultRules, SavedTrap } from '../faults';
import { codeAt } from '../unwinding/frame-helpers';
import { cortexMFault } from './faults-cortex-m';

/** From the saved `pc`. */
const Offset = { siginfo: -220n, sp: -8n, cpsr: 4n, faultAddress: 8n };
const CPSR_THUMB = 1n << 5n;

/** A 64-bit kernel and QEMU leave `trap_no` zero, so there is only the address to go by. */
function trapAt(at: bigint, memory: Memory): SavedTrap | undefined {
  const word = (offset: bigint) => known(readUnsigned(memory, at + offset));
  const [pc, address] = [word(0n), word(Offset.faultAddress)];
  const isSystemCall = (start: bigint) =>
    word(Offset.cpsr) & CPSR_THUMB ? codeAt(memory, start, 2) === 0xdf00 : codeAt(memory, start, 4) === 0xef000000;
  const size = word(Offset.cpsr) & CPSR_THUMB ? 2n : 4n;
  if (isSystemCall(pc) || (pc >= size && isSystemCall(pc - size))) return undefined;
  return { signal: 'SIGSEGV', address, isCurrent: false, fields: `fault_address ${hex(address)}` };
}

export const faultRules: FaultRules = {
  signalFrame: { spOffset: Offset.sp, siginfoAt: (at) => at + Offset.siginfo, trap: trapAt },
  hardwareFault: cortexMFault,
};
