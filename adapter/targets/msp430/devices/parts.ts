// The parts that the simulator knows by name, with the addresses of TI's headers and linker scripts for them.
import type { Isa } from '../../../arch/msp430/isa';
import type { Family, PeripheralDescription, TimerPin } from '../peripherals/description';
import type { OtherModule } from './other-registers';

/** From `start` up to, but not including, `end`. */
export type Range = readonly [start: number, end: number];

export interface Part {
  readonly name: string;
  readonly isa: Isa;
  readonly family: Family;
  /** Or FRAM, with the main memory last. It reads as 0xff where the firmware puts nothing. */
  readonly flash: readonly Range[];
  /** Where a linker starts the stack. */
  readonly ramEnd?: number;
  readonly watchdogVector: number;
  readonly peripherals: readonly PeripheralDescription[];
  /** What it has besides `peripherals` and what every part of its family has. */
  readonly others: readonly OtherModule[];
}

/** P1, P2 and so on. The first have `vectors`. */
function ports(bases: readonly number[], vectors: readonly number[]): PeripheralDescription[] {
  return bases.map((base, index) => ({ kind: 'port', name: `P${index + 1}`, base, vector: vectors.at(index) }));
}

const EARLY_PORTS = [0x20, 0x28, 0x18, 0x1c, 0x30, 0x34];
const PAIRED_PORTS = [0x200, 0x201, 0x220, 0x221, 0x240, 0x241, 0x260, 0x261, 0x280, 0x281, 0x2a0];
const PORT_J: PeripheralDescription = { kind: 'port', name: 'PJ', base: 0x320 };

/** `pins` has an entry for each channel, which lists the pins that can carry it. */
function timer(
  name: string,
  base: number,
  vector: number,
  pins: string[],
  select: TimerPin['select'] = 1,
): PeripheralDescription {
  return {
    kind: name.startsWith('TA') ? 'timerA' : 'timerB',
    name,
    base,
    vector,
    channels: pins.length,
    pins: pins.flatMap((list, channel) => (list.match(/\S+/g) ?? []).map((pin) => ({ pin, channel, select }))),
  };
}

function unit(kind: PeripheralDescription['kind'], name: string, base: number, vector: number): PeripheralDescription {
  return { kind, name, base, vector };
}

const EARLY_INFORMATION: Range = [0x1000, 0x1100];
const INFORMATION: Range = [0x1800, 0x1a00];
const EARLY_TIMER_A_PINS = ['P1.1 P1.5 P2.7', 'P1.2 P1.6 P2.3', 'P1.3 P1.7 P2.4'];
const PORT_4_PINS = ['P4.0', 'P4.1', 'P4.2', 'P4.3', 'P4.4', 'P4.5', 'P4.6'];

const G2553: Part = {
  name: 'msp430g2553',
  isa: 'msp430',
  family: '2xx',
  flash: [EARLY_INFORMATION, [0xc000, 0x10000]],
  ramEnd: 0x400,
  watchdogVector: 0xfff4,
  peripherals: [
    ...ports(EARLY_PORTS.slice(0, 3), [0xffe4, 0xffe6]),
    timer('TA0', 0x160, 0xfff2, ['P1.1 P1.5', 'P1.2 P1.6 P2.6', 'P3.0']),
    timer('TA1', 0x180, 0xfffa, ['P2.0 P2.3', 'P2.1 P2.2', 'P2.4 P2.5']),
    unit('usciA', 'UCA0', 0x60, 0xffee),
    unit('usciB', 'UCB0', 0x68, 0xffee),
    unit('adc10', 'ADC10', 0x1b0, 0xffea),
  ],
  others: ['secondSelect', 'comparatorA', 'calibration'],
};

const F1611: Part = {
  name: 'msp430f1611',
  isa: 'msp430',
  family: '1xx',
  flash: [EARLY_INFORMATION, [0x4000, 0x10000]],
  ramEnd: 0x3900,
  watchdogVector: 0xfff4,
  peripherals: [
    ...ports(EARLY_PORTS, [0xffe8, 0xffe2]),
    timer('TA0', 0x160, 0xffec, EARLY_TIMER_A_PINS),
    timer('TB0', 0x180, 0xfffa, PORT_4_PINS),
    unit('usart', 'U0', 0x70, 0xfff2),
    unit('usart', 'U1', 0x78, 0xffe6),
    unit('adc12', 'ADC12', 0x1a0, 0xffee),
  ],
  others: ['multiplier', 'comparatorA', 'supervisor', 'dac12', 'dma1xx', 'i2c'],
};

const F149: Part = {
  ...F1611,
  name: 'msp430f149',
  flash: [EARLY_INFORMATION, [0x1100, 0x10000]],
  ramEnd: 0xa00,
  others: ['multiplier', 'comparatorA'],
};

const F2617: Part = {
  name: 'msp430f2617',
  isa: 'msp430x',
  family: '2xx',
  flash: [EARLY_INFORMATION, [0x3100, 0x1a000]],
  ramEnd: 0x3100,
  watchdogVector: 0xfff4,
  peripherals: [
    ...ports(EARLY_PORTS, [0xffe4, 0xffe6]),
    timer('TA0', 0x160, 0xfff2, EARLY_TIMER_A_PINS),
    timer('TB0', 0x180, 0xfffa, PORT_4_PINS),
    unit('usciA', 'UCA0', 0x60, 0xffee),
    unit('usciB', 'UCB0', 0x68, 0xffee),
    unit('usciA', 'UCA1', 0xd0, 0xffe2),
    unit('usciB', 'UCB1', 0xd8, 0xffe2),
    unit('adc12', 'ADC12', 0x1a0, 0xffea),
  ],
  others: [
    'multiplier',
    'comparatorA',
    'calibration',
    'supervisor',
    'dac12',
    'dma2xx',
    'ports7And8',
    'secondUsciFlags',
  ],
};

const F5529: Part = {
  name: 'msp430f5529',
  isa: 'msp430x',
  family: '5xx',
  flash: [INFORMATION, [0x4400, 0x24400]],
  ramEnd: 0x4400,
  watchdogVector: 0xfff2,
  peripherals: [
    ...ports(PAIRED_PORTS.slice(0, 8), [0xffde, 0xffd4]),
    PORT_J,
    timer('TA0', 0x340, 0xffea, ['P1.1', 'P1.2', 'P1.3', 'P1.4', 'P1.5']),
    timer('TA1', 0x380, 0xffe2, ['P1.7', 'P2.0', 'P2.1']),
    timer('TA2', 0x400, 0xffd8, ['P2.3', 'P2.4', 'P2.5']),
    timer('TB0', 0x3c0, 0xfff6, ['P5.6', 'P5.7', 'P7.4', 'P7.5', 'P7.6', 'P3.5', 'P3.6']),
    unit('usciA', 'UCA0', 0x5c0, 0xfff0),
    unit('usciB', 'UCB0', 0x5e0, 0xffee),
    unit('usciA', 'UCA1', 0x600, 0xffdc),
    unit('usciB', 'UCB1', 0x620, 0xffda),
    unit('adc12', 'ADC12', 0x700, 0xffec),
  ],
  others: ['comparatorB', 'portMapping', 'usb'],
};

const F5438: Part = {
  name: 'msp430f5438',
  isa: 'msp430x',
  family: '5xx',
  flash: [INFORMATION, [0x5c00, 0x45c00]],
  ramEnd: 0x5c00,
  watchdogVector: 0xfff4,
  peripherals: [
    ...ports(PAIRED_PORTS, [0xffde, 0xffd4]),
    PORT_J,
    timer('TA0', 0x340, 0xffec, ['P1.1', 'P1.2', 'P1.3', 'P1.4', 'P1.5']),
    timer('TA1', 0x380, 0xffe2, ['P2.1', 'P2.2', 'P2.3']),
    timer('TB0', 0x3c0, 0xfff8, PORT_4_PINS),
    unit('usciA', 'UCA0', 0x5c0, 0xfff2),
    unit('usciB', 'UCB0', 0x5e0, 0xfff0),
    unit('usciA', 'UCA1', 0x600, 0xffdc),
    unit('usciB', 'UCB1', 0x620, 0xffda),
    unit('usciA', 'UCA2', 0x640, 0xffe8),
    unit('usciB', 'UCB2', 0x660, 0xffe6),
    unit('usciA', 'UCA3', 0x680, 0xffd8),
    unit('usciB', 'UCB3', 0x6a0, 0xffd6),
    unit('adc12', 'ADC12', 0x700, 0xffee),
  ],
  others: [],
};

const FR59XX_PERIPHERALS = [
  PORT_J,
  timer('TA0', 0x340, 0xffea, ['', 'P1.0', 'P1.1']),
  timer('TA1', 0x380, 0xffe2, ['', 'P1.2', 'P1.3']),
  timer('TA2', 0x400, 0xffdc, ['', '']),
  timer('TA3', 0x440, 0xffd6, ['', '']),
  timer('TB0', 0x3c0, 0xfff6, ['', 'P1.4', 'P1.5', 'P1.6 P3.4', 'P1.7 P3.5', 'P3.6', 'P3.7']),
  unit('eusciA', 'UCA0', 0x5c0, 0xfff0),
  unit('eusciA', 'UCA1', 0x5e0, 0xffe6),
  unit('eusciB', 'UCB0', 0x640, 0xffee),
  unit('adc12b', 'ADC12', 0x800, 0xffec),
];

const FR5969: Part = {
  name: 'msp430fr5969',
  isa: 'msp430x',
  family: 'fr5xx',
  flash: [INFORMATION, [0x4400, 0x14000]],
  ramEnd: 0x2400,
  watchdogVector: 0xfff2,
  peripherals: [...ports(PAIRED_PORTS.slice(0, 4), [0xffde, 0xffd8, 0xffd2, 0xffd0]), ...FR59XX_PERIPHERALS],
  others: ['comparatorE', 'aes'],
};

const FR5994: Part = {
  ...FR5969,
  name: 'msp430fr5994',
  flash: [INFORMATION, [0x4000, 0x44000]],
  ramEnd: 0x2c00,
  peripherals: [
    ...ports(PAIRED_PORTS.slice(0, 8), [0xffde, 0xffd8, 0xffd2, 0xffd0, 0xffc6, 0xffc4, 0xffb8, 0xffb6]),
    ...FR59XX_PERIPHERALS,
    timer('TA4', 0x7c0, 0xffca, ['', '', '']),
    unit('eusciA', 'UCA2', 0x600, 0xffc2),
    unit('eusciA', 'UCA3', 0x620, 0xffc0),
    unit('eusciB', 'UCB1', 0x680, 0xffbe),
    unit('eusciB', 'UCB2', 0x6c0, 0xffbc),
    unit('eusciB', 'UCB3', 0x700, 0xffba),
  ],
  others: ['comparatorE', 'aes', 'ramController', 'moreDma'],
};

const FR2355: Part = {
  name: 'msp430fr2355',
  isa: 'msp430x',
  family: 'fr2xx',
  flash: [INFORMATION, [0x8000, 0x10000]],
  ramEnd: 0x3000,
  watchdogVector: 0xffe6,
  peripherals: [
    ...ports(PAIRED_PORTS.slice(0, 6), [0xffd4, 0xffd2, 0xffd0, 0xffce]),
    timer('TB0', 0x380, 0xfff8, ['', 'P1.6', 'P1.7'], 2),
    timer('TB1', 0x3c0, 0xfff4, ['', 'P2.0', 'P2.1']),
    timer('TB2', 0x400, 0xfff0, ['', 'P5.0', 'P5.1']),
    timer('TB3', 0x440, 0xffec, ['', 'P6.0', 'P6.1', 'P6.2', 'P6.3', 'P6.4', 'P6.5']),
    unit('rtcCounter', 'RTC', 0x300, 0xffe8),
    unit('eusciA', 'UCA0', 0x500, 0xffe4),
    unit('eusciA', 'UCA1', 0x580, 0xffe2),
    unit('eusciB', 'UCB0', 0x540, 0xffe0),
    unit('eusciB', 'UCB1', 0x5c0, 0xffde),
    unit('adc', 'ADC', 0x700, 0xffdc),
  ],
  others: ['interruptController', 'enhancedComparators', 'analogCombos'],
};

const FR2433: Part = {
  name: 'msp430fr2433',
  isa: 'msp430x',
  family: 'fr2xx',
  flash: [INFORMATION, [0xc400, 0x10000]],
  ramEnd: 0x3000,
  watchdogVector: 0xffe6,
  peripherals: [
    ...ports(PAIRED_PORTS.slice(0, 3), [0xffdc, 0xffda]),
    timer('TA0', 0x380, 0xfff8, ['', 'P1.1', 'P1.2'], 2),
    timer('TA1', 0x3c0, 0xfff4, ['', 'P1.5', 'P1.4'], 2),
    timer('TA2', 0x400, 0xfff0, ['', '']),
    timer('TA3', 0x440, 0xffec, ['', '']),
    unit('rtcCounter', 'RTC', 0x300, 0xffe8),
    unit('eusciA', 'UCA0', 0x500, 0xffe4),
    unit('eusciA', 'UCA1', 0x520, 0xffe2),
    unit('eusciB', 'UCB0', 0x540, 0xffe0),
    unit('adc', 'ADC', 0x700, 0xffde),
  ],
  others: [],
};

/** Of those that fit firmware equally well, the first is chosen. */
export const PARTS: readonly Part[] = [G2553, F5529, F1611, FR2355, FR2433, FR5969, FR5994, F149, F2617, F5438];
