// The memory maps of the simulated parts, with the addresses of TI's headers for them.
import type { Isa } from '../../../arch/msp430/isa';

/** From `start` up to, but not including, `end`. */
type Range = readonly [start: number, end: number];

export interface Wiring {
  readonly name: string;
  readonly isa: Isa;
  /** Peripheral registers lie below this address. All above it is memory that can be read, written and run. */
  readonly peripheralsEnd: number;
  /** Reads as 0xff where the firmware puts nothing. Other memory starts as zero. */
  readonly flash: readonly Range[];
  /** What the factory writes. */
  readonly calibration?: { readonly address: number; readonly bytes: readonly number[] };
  /** Registers that firmware sets as a matter of course, and that change nothing here. */
  readonly inert: readonly Range[];
  /** Whether a peripheral keeps its clock running in the low-power modes that would stop it. */
  readonly clockRequests: boolean;
  readonly watchdog: WatchdogLayout;
  readonly multiplier: MultiplierLayout;
  readonly timers: readonly TimerLayout[];
  readonly ports: readonly PortLayout[];
  readonly uarts: readonly UartLayout[];
}

function interruptPort2xx(base: number, vector: number): PortLayout {
  const interrupt = { flags: base + 3, edges: base + 4, enable: base + 5, vector };
  return { input: base, output: base + 1, direction: base + 2, select: base + 6, resistors: base + 7, interrupt };
}

export const MSP430G2553: Wiring = {
  name: 'msp430g2553',
  isa: 'msp430',
  peripheralsEnd: 0x200,
  flash: [
    [0x1000, 0x1100],
    [0xc000, 0x10000],
  ],
  // CALDCO and CALBC1 for 16, 12, 8 and 1 MHz. They differ from chip to chip, and firmware refuses 0xff.
  calibration: { address: 0x10f8, bytes: [0x95, 0x8f, 0x9e, 0x8e, 0x92, 0x8d, 0xd1, 0x86] },
  inert: [
    [0x41, 0x44], // PxSEL2
    [0x53, 0x59], // the basic clock module
  ],
  clockRequests: false,
  watchdog: {
    control: 0x120,
    initial: 0,
    slowClock: 0x04,
    intervals: [15, 13, 9, 6],
    enable: { address: 0x00, mask: 1 },
    flag: { address: 0x02, mask: 1 },
    vector: 0xfff4,
  },
  // This part has none. It is where the larger parts of the family have theirs.
  multiplier: { base: 0x130, bits: 16 },
  timers: [
    { base: 0x160, channels: 3, iv: { address: 0x12e, overflow: 10 }, vectors: { channel0: 0xfff2, others: 0xfff0 } },
    { base: 0x180, channels: 3, iv: { address: 0x11e, overflow: 10 }, vectors: { channel0: 0xfffa, others: 0xfff8 } },
  ],
  ports: [
    interruptPort2xx(0x20, 0xffe4),
    interruptPort2xx(0x28, 0xffe6),
    { input: 0x18, output: 0x19, direction: 0x1a, select: 0x1b, resistors: 0x10 },
  ],
  uarts: [
    {
      control0: 0x60,
      control1: 0x61,
      baudRate: 0x62,
      modulation: 0x64,
      status: 0x65,
      receive: { buffer: 0x66, enable: { address: 0x01, mask: 1 }, flag: { address: 0x03, mask: 1 }, vector: 0xffee },
      transmit: { buffer: 0x67, enable: { address: 0x01, mask: 2 }, flag: { address: 0x03, mask: 2 }, vector: 0xffec },
    },
  ],
};

function timer5xx(base: number, channels: number, channel0: number): TimerLayout {
  const iv = { address: base + 0x2e, overflow: 14 };
  return { base, channels, iv, expansion: base + 0x20, vectors: { channel0, others: channel0 - 2 } };
}

function port5xx(base: number, interrupt?: { iv: number; vector: number }): PortLayout {
  return {
    input: base,
    output: base + 0x02,
    direction: base + 0x04,
    resistors: base + 0x06,
    select: base + 0x0a,
    interrupt: interrupt && { ...interrupt, edges: base + 0x18, enable: base + 0x1a, flags: base + 0x1c },
  };
}

function uart5xx(base: number, vector: number): UartLayout {
  const bits = (mask: number) => ({ enable: { address: base + 0x1c, mask }, flag: { address: base + 0x1d, mask } });
  return {
    control1: base,
    control0: base + 0x01,
    baudRate: base + 0x06,
    modulation: base + 0x08,
    status: base + 0x0a,
    iv: base + 0x1e,
    receive: { buffer: base + 0x0c, ...bits(1), vector },
    transmit: { buffer: base + 0x0e, ...bits(2), vector },
  };
}

export const MSP430F5529: Wiring = {
  name: 'msp430f5529',
  isa: 'msp430x',
  peripheralsEnd: 0x1000,
  flash: [
    [0x1800, 0x1a00],
    [0x4400, 0x24400],
  ],
  inert: [
    [0x100, 0x106], // the special function registers
    [0x160, 0x172], // the unified clock system
    [0x200, 0x280], // the ports' drive strength
  ],
  clockRequests: true,
  watchdog: {
    control: 0x15c,
    initial: 0x04,
    slowClock: 0x60,
    intervals: [31, 27, 23, 19, 15, 13, 9, 6],
    enable: { address: 0x100, mask: 1 },
    flag: { address: 0x102, mask: 1 },
    vector: 0xfff2,
  },
  multiplier: { base: 0x4c0, bits: 32 },
  timers: [timer5xx(0x340, 5, 0xffea), timer5xx(0x380, 3, 0xffe2), timer5xx(0x400, 3, 0xffd8)],
  ports: [
    port5xx(0x200, { iv: 0x20e, vector: 0xffde }),
    port5xx(0x201, { iv: 0x21e, vector: 0xffd4 }),
    ...[0x220, 0x221, 0x240, 0x241, 0x260, 0x261, 0x320].map((base) => port5xx(base)),
  ],
  uarts: [uart5xx(0x5c0, 0xfff0), uart5xx(0x600, 0xffdc)],
};

interface Bit {
  readonly address: number;
  readonly mask: number;
}

interface MultiplierLayout {
  readonly base: number;
  readonly bits: 16 | 32;
}

interface PortLayout {
  readonly input: number;
  readonly output: number;
  readonly direction: number;
  readonly resistors: number;
  readonly select: number;
  readonly interrupt?: {
    readonly flags: number;
    readonly edges: number;
    readonly enable: number;
    readonly iv?: number;
    readonly vector: number;
  };
}

interface TimerLayout {
  /** Of TAxCTL. */
  readonly base: number;
  readonly channels: number;
  /** TAxIV, and what it reads for an overflow. */
  readonly iv: { readonly address: number; readonly overflow: number };
  /** TAxEX0 */
  readonly expansion?: number;
  readonly vectors: { readonly channel0: number; readonly others: number };
}

interface Direction {
  /** UCAxRXBUF or UCAxTXBUF */
  readonly buffer: number;
  readonly flag: Bit;
  readonly enable: Bit;
  readonly vector: number;
}

interface UartLayout {
  readonly control0: number;
  readonly control1: number;
  readonly baudRate: number;
  readonly modulation: number;
  readonly status: number;
  readonly iv?: number;
  readonly receive: Direction;
  readonly transmit: Direction;
}

interface WatchdogLayout {
  /** WDTCTL, and its low byte after a reset. */
  readonly control: number;
  readonly initial: number;
  /** Bits of WDTCTL that choose a slow clock over SMCLK. */
  readonly slowClock: number;
  /** The length of the interval as a power of two, by WDTIS. */
  readonly intervals: readonly number[];
  readonly flag: Bit;
  readonly enable: Bit;
  readonly vector: number;
}
