// `fault_address` and the `esr_context` of a signal frame (the kernel's asm/sigcontext.h; ESR_EL1 in the Arm ARM).
import { hex } from '../../base/text';
import { known } from '../../base/unknown';
import { type Memory, readUnsigned } from '../../binary/memory';
import type { FaultRules, SavedTrap } from '../faults';
import { bitsOf, codeAt } from '../unwinding/frame-helpers';

/** From the saved `pc`. `sp` follows x30, as register 31. */
const Offset = { siginfo: -568n, faultAddress: -264n, x0: -256n, sp: -8n, records: 24n };
const ESR_MAGIC = 0x45535201n;
const MAX_RECORDS = 32;
const ExceptionClass = { instructionAbort: 0x20, pcAlignment: 0x22, dataAbort: 0x24 };
const STATUS_MEANINGS: Partial<Record<number, Pick<SavedTrap, 'signal' | 'code'>>> = {
  0x11: { signal: 'SIGSEGV', code: 'SEGV_MTESERR' },
  0x21: { signal: 'SIGBUS', code: 'BUS_ADRALN' },
};
const SVC_0 = 0xd4000001;
/** No immediate offset is larger. */
const IMMEDIATE_REACH = 0x10000n;
const ADDRESS_BITS = 56;

function syndromeOf(at: bigint, memory: Memory): number | undefined {
  const field = (address: bigint, size: number) => known(readUnsigned(memory, address, size));
  let record = at + Offset.records;
  for (let count = 0; count < MAX_RECORDS && field(record, 4) !== 0n; count++) {
    if (field(record, 4) === ESR_MAGIC) return Number(BigInt.asUintN(32, field(record + 8n, 8)));
    record += field(record + 4n, 4);
  }
  return undefined;
}

/** `address` with the tag that the kernel took off it, if the instruction can have accessed it. */
function accessedBy(instruction: number, address: bigint, register: (index: number) => bigint): bigint | undefined {
  const isCacheOperation = instruction >>> 12 === 0xd50b7;
  const isScalable = bitsOf(instruction, 25, 4) === 0b0010 || instruction >>> 25 === 0b1110000;
  const isLoadOrStore = bitsOf(instruction, 27, 1) === 1 && bitsOf(instruction, 25, 1) === 0;
  if (!isCacheOperation && !isLoadOrStore && !(isScalable && instruction >>> 31)) return undefined;
  const base = register(bitsOf(instruction, isCacheOperation ? 0 : 5, 5));
  const distance = BigInt.asIntN(ADDRESS_BITS, address - base);
  if (distance > -IMMEDIATE_REACH && distance < IMMEDIATE_REACH) return BigInt.asUintN(64, base + distance);
  const hasIndex = (instruction & 0x3b200c00) === 0x38200800;
  return hasIndex || isScalable ? address : undefined;
}

function trapAt(at: bigint, memory: Memory): SavedTrap | undefined {
  const word = (offset: bigint) => known(readUnsigned(memory, at + offset));
  const [pc, address, syndrome] = [word(0n), word(Offset.faultAddress), syndromeOf(at, memory)];
  const fields = `fault_address ${hex(address)}${syndrome === undefined ? '' : `, ESR ${hex(syndrome)}`}`;
  // QEMU's user mode may save no syndrome, and then nothing shows that there ever was a fault.
  const isCurrent = syndrome !== undefined;
  const kind = syndrome === undefined ? undefined : syndrome >>> 26;
  if (address === pc && kind === ExceptionClass.pcAlignment)
    return { signal: 'SIGBUS', code: 'BUS_ADRALN', address, isCurrent, fields };
  if (address === pc && (kind === undefined || kind === ExceptionClass.instructionAbort))
    return { signal: 'SIGSEGV', address, isCurrent, fields };
  if ((kind !== undefined && kind !== ExceptionClass.dataAbort) || codeAt(memory, pc - 4n, 4) === SVC_0)
    return undefined;

  const instruction = codeAt(memory, pc, 4);
  const register = (index: number) => word(Offset.x0 + BigInt(index * 8));
  const pointer = instruction === undefined ? address : accessedBy(instruction, address, register);
  if (pointer === undefined) return undefined;
  if (syndrome === undefined) return { signal: 'SIGSEGV', address: pointer, isCurrent, fields };
  return {
    signal: 'SIGSEGV',
    ...STATUS_MEANINGS[bitsOf(syndrome, 0, 6)],
    address: pointer,
    isWrite: bitsOf(syndrome, 6, 1) === 1,
    isCurrent: instruction !== undefined,
    fields,
  };
}

export const faultRules: FaultRules = {
  signalFrame: { spOffset: Offset.sp, siginfoAt: (at) => at + Offset.siginfo, trap: trapAt },
};
