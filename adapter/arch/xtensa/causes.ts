// `exccause` and `excvaddr` (the Xtensa ISA Reference Manual, "Exception Causes").
import { hex } from '../../base/text';
import { Unknown } from '../../base/unknown';
import { readInteger, type RegisterValues } from '../../registers/register-values';
import type { HardwareFault } from '../faults';

/** System calls and interrupts are not faults. `hasAddress`: `excvaddr` is that of the data. */
const CAUSES: Partial<Record<number, readonly [kind: HardwareFault['kind'], name: string, hasAddress?: boolean]>> = {
  0: ['illegal', 'An IllegalInstruction'],
  2: ['fetch', 'An InstructionFetchError'],
  3: ['bus', 'A LoadStoreError', true],
  6: ['division', 'An IntegerDivideByZero'],
  8: ['illegal', 'A Privileged'],
  9: ['alignment', 'A LoadStoreAlignment', true],
  12: ['fetch', 'An InstrPIFDataError'],
  13: ['bus', 'A LoadStorePIFDataError', true],
  14: ['fetch', 'An InstrPIFAddrError'],
  15: ['bus', 'A LoadStorePIFAddrError', true],
  16: ['fetch', 'An InstTLBMiss'],
  17: ['fetch', 'An InstTLBMultiHit'],
  18: ['fetch', 'An InstFetchPrivilege'],
  20: ['fetch', 'An InstFetchProhibited'],
  24: ['protection', 'A LoadStoreTLBMiss', true],
  25: ['protection', 'A LoadStoreTLBMultiHit', true],
  26: ['protection', 'A LoadStorePrivilege', true],
  28: ['protection', 'A LoadProhibited', true],
  29: ['protection', 'A StoreProhibited', true],
};

export function hardwareFault(registers: RegisterValues): HardwareFault | undefined {
  const cause = readInteger(registers, 'exccause');
  const exception = cause instanceof Unknown ? undefined : CAUSES[Number(cause)];
  if (!exception) return undefined;
  const [kind, name, hasAddress] = exception;
  const value = readInteger(registers, 'excvaddr');
  const address = hasAddress && !(value instanceof Unknown) ? value : undefined;
  const evidence = [
    `exccause is ${Number(cause)}.`,
    ...(address === undefined ? [] : [`excvaddr is ${hex(address)}.`]),
  ];
  return { kind, name: `${name} exception`, address, isInHandler: false, evidence };
}

export const isFetchFault = (registers: RegisterValues) => hardwareFault(registers)?.kind === 'fetch';
