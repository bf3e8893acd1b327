// Where each family keeps the registers of its watchdog, multiplier, timers and ports.
import type { Family, PeripheralDescription } from './description';
import type { MultiplierLayout } from './multiplier';
import type { PortLayout } from './port';
import { LOCKLPM5 } from './system';
import type { TimerLayout } from './timer';
import type { WatchdogLayout } from './watchdog';

/** The families whose peripherals all lie below 0x200, and do not keep their clocks on in a low-power mode. */
export function isBasic(family: Family): boolean {
  return family === '1xx' || family === '2xx';
}

export function watchdogLayout(family: Family, vector: number): WatchdogLayout {
  const bits = (enables: number) => ({
    enable: { address: enables, mask: 1 },
    flag: { address: enables + 2, mask: 1 },
  });
  if (isBasic(family))
    return { control: 0x120, initial: 0, aclk: 0x04, vlo: 0, intervals: [15, 13, 9, 6], vector, ...bits(0) };
  const control = family === 'fr2xx' ? 0x1cc : 0x15c;
  return {
    control,
    initial: 0x04,
    aclk: 0x20,
    vlo: 0x40,
    intervals: [31, 27, 23, 19, 15, 13, 9, 6],
    vector,
    ...bits(0x100),
  };
}

/** A part that has none gets it where the larger parts of its family have theirs. */
export function multiplierLayout(family: Family): MultiplierLayout {
  return isBasic(family) ? { base: 0x130, bits: 16 } : { base: 0x4c0, bits: 32 };
}

/** The channels of Timer_A and Timer_B that the data sheets of a family wire to ACLK. */
const ACLK_INPUTS: Record<Family, readonly [timerA: number[], timerB: number[]]> = {
  '1xx': [[2], [6]],
  '2xx': [[0, 2], [6]],
  '5xx': [[2], [6]],
  fr5xx: [[2], [2]],
  fr2xx: [[], [0]],
};

export function timerLayout(family: Family, description: PeripheralDescription): TimerLayout {
  const { kind, base, vector = 0, channels = 3 } = description;
  const isB = kind === 'timerB';
  const aclkInputs = ACLK_INPUTS[family][Number(isB)].filter((channel) => channel < channels);
  const common = { base, channels, hasLength: isB, aclkInputs, vectors: { channel0: vector, others: vector - 2 } };
  if (!isBasic(family)) return { ...common, iv: { address: base + 0x2e, overflow: 14 }, expansion: base + 0x20 };
  return { ...common, iv: { address: base === 0x160 ? 0x12e : 0x11e, overflow: isB ? 14 : 10 } };
}

/** PxREN and PxSEL2 of the 2xx family, by the address of PxIN. */
const EXTRAS_2XX: Partial<Record<number, readonly [resistors: number, select2: number]>> = {
  0x20: [0x27, 0x41],
  0x28: [0x2f, 0x42],
  0x18: [0x10, 0x43],
  0x1c: [0x11, 0x44],
  0x30: [0x12, 0x45],
  0x34: [0x13, 0x46],
};

function basicPort(family: Family, { base, vector }: PeripheralDescription): PortLayout {
  const extras = family === '2xx' ? EXTRAS_2XX[base] : undefined;
  const hasFlags = base === 0x20 || base === 0x28;
  // P7 and P8 are the two halves of a row of words.
  const stride = base >= 0x38 ? 2 : 1;
  const select = base + (hasFlags ? 6 : 3 * stride);
  return {
    input: base,
    output: base + stride,
    direction: base + 2 * stride,
    resistors: extras?.[0],
    selects: extras ? [select, extras[1]] : [select],
    interrupt: hasFlags ? { flags: base + 3, edges: base + 4, enable: base + 5, vector: vector ?? 0 } : undefined,
  };
}

export function portLayout(family: Family, description: PeripheralDescription): PortLayout {
  if (isBasic(family)) return basicPort(family, description);
  const { base, vector } = description;
  const isFram = family !== '5xx';
  const iv = base % 2 === 0 ? base + 0x0e : base + 0x1d;
  return {
    input: base,
    output: base + 0x02,
    direction: base + 0x04,
    resistors: base + 0x06,
    selects: isFram ? [base + 0x0a, base + 0x0c] : [base + 0x0a],
    inert: [0x08, 0x18, 0x1a, 0x1c].map((offset) => base + offset),
    lock: isFram ? LOCKLPM5 : undefined,
    interrupt: vector ? { iv, vector, edges: base + 0x18, enable: base + 0x1a, flags: base + 0x1c } : undefined,
  };
}
