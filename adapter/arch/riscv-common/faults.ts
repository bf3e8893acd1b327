// `mcause`, `mepc` and `mtval`, or the supervisor's three (the privileged specification, "Machine Cause Register").
import { hex } from '../../base/text';
import { Unknown } from '../../base/unknown';
import { readInteger, type RegisterValues } from '../../registers/register-values';
import type { FaultRules, HardwareFault } from '../faults';

/** By exception code. Environment calls are not faults. `hasAddress`: `mtval` is an address, unless it is zero. */
const EXCEPTIONS: Partial<Record<number, readonly [kind: HardwareFault['kind'], name: string, hasAddress?: boolean]>> =
  {
    0: ['alignment', 'A misaligned jump', true],
    1: ['fetch', 'An instruction access fault'],
    2: ['illegal', 'An illegal instruction exception'],
    3: ['breakpoint', 'A breakpoint exception'],
    4: ['alignment', 'A misaligned load', true],
    5: ['bus', 'A load access fault', true],
    6: ['alignment', 'A misaligned store', true],
    7: ['bus', 'A store access fault', true],
    12: ['fetch', 'An instruction page fault'],
    13: ['protection', 'A load page fault', true],
    15: ['protection', 'A store page fault', true],
    16: ['other', 'A double trap'],
    18: ['other', 'A software check exception'],
    19: ['other', 'A hardware error'],
  };
/** With a CLIC, the bits above it hold other state. */
const CODE = 0xfffn;
const INTERRUPT_ENABLE = { m: 1n << 3n, s: 1n << 1n };
const PREVIOUS_ENABLE = { m: 1n << 7n, s: 1n << 5n };

function faultIn(mode: 'm' | 's', registers: RegisterValues): HardwareFault | undefined {
  const read = (name: string) => {
    const value = readInteger(registers, name);
    return value instanceof Unknown ? undefined : value;
  };
  const [cause, pc, value, status] = ['cause', 'epc', 'tval', 'status'].map((name) => read(mode + name));
  const bits = (registers.description.find(`${mode}cause`)?.type.size ?? 0) * 8;
  if (cause === undefined || BigInt.asIntN(bits, cause) < 0n) return undefined;
  const exception = EXCEPTIONS[Number(cause & CODE)];
  // Zero is also what the register holds after a reset.
  if (!exception || ((cause & CODE) === 0n && (value ?? 0n) % 4n === 0n)) return undefined;
  // The registers outlast the handler. A trap turns interrupts off, and its return sets both bits as they were not.
  const isOn = (bit: bigint) => status !== undefined && (status & bit) !== 0n;
  if (isOn(INTERRUPT_ENABLE[mode]) && isOn(PREVIOUS_ENABLE[mode]) && pc !== read('pc')) return undefined;

  const [kind, name, hasAddress] = exception;
  const evidence = Object.entries({ cause, epc: pc, tval: value }).flatMap(([register, held]) =>
    held === undefined ? [] : `${mode}${register} is ${hex(held)}.`,
  );
  // A CPU may write zero in place of any address.
  return { kind, name, pc, address: hasAddress && value ? value : undefined, evidence };
}

export const faultRules: FaultRules = {
  // `struct rt_sigframe` is a `siginfo_t` and a `struct ucontext`, whose registers start with pc, ra and sp.
  signalFrame: { spOffset: 16n, siginfoAt: (at) => at - 176n - 128n },
  hardwareFault: (registers) => faultIn('m', registers) ?? faultIn('s', registers),
};
