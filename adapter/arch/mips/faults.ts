import { known, Unknown } from '../../base/unknown';
import type { DataModel } from '../../binary/integers';
import { type Memory, readUnsigned } from '../../binary/memory';
import type { FaultRules } from '../faults';
import { contextLayout, SIGINFO_SIZE } from './signal-frames';

const SP = 29n;

export function faultRules({ wordSize, byteOrder }: DataModel): FaultRules {
  const { pc, general, afterInfo } = contextLayout(wordSize);
  const lowWord = byteOrder === 'big' ? BigInt(8 - wordSize) : 0n;
  const siginfoAt = (at: bigint, memory: Memory) => {
    const context = at - lowWord - pc - afterInfo;
    // In o32 only a handler with `SA_SIGINFO` has a `ucontext`, which begins with zeros.
    return known(readUnsigned(memory, context, 8) === 0n ? context - SIGINFO_SIZE : Unknown.notSaved);
  };
  return { signalFrame: { spOffset: general + SP * 8n - pc, siginfoAt } };
}
