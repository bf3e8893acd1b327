// The map of a part that the simulator does not know, from the firmware's symbols.
import type { Isa } from '../../../arch/msp430/isa';
import type { Family, PeripheralDescription } from '../peripherals/description';
import { type Evidence, namedVector } from './evidence';
import type { Part } from './parts';
import { block, isEarly, type NamedRegister, type RegisterBlock } from './register-block';

type Kind = PeripheralDescription['kind'];

export function familyOf({ registers, watchdog }: Evidence): Family | undefined {
  const has = (...names: string[]) => names.some((name) => registers.has(name));
  switch (registers.get('WDTCTL') ?? watchdog) {
    case 0x120:
      return has('BCSCTL3', 'P1REN', 'UCA0CTL0', 'UCA0TXBUF') ? '2xx' : '1xx';
    case 0x15c:
      return has('CSCTL0', 'CSCTL0_H', 'FRCTL0', 'P1SEL0') ? 'fr5xx' : '5xx';
    case 0x1cc:
      return 'fr2xx';
    default:
      return undefined;
  }
}

/** The peripheral whose first register this is. */
function peripheralAt(register: string, family: Family, registers: Evidence['registers']): [Kind, string] | undefined {
  const early = isEarly(family);
  const [, port] = /^(P(?:\d+|J))IN$/.exec(register) ?? [];
  // From P7 on, the early families lay ports out in another way.
  if (port) return !early || /^P[1-6]$/.test(port) ? ['port', port] : undefined;
  const [, timer, number] = /^T([AB])(\d?)CTL$/.exec(register) ?? [];
  if (timer) return [timer === 'A' ? 'timerA' : 'timerB', `T${timer}${number || 0}`];
  const [, usci, side] = (early ? /^(UC([AB])\d)CTL0$/ : /^(UC([AB])\d)CTLW0$/).exec(register) ?? [];
  if (usci && registers.has(`${usci}CTLW1`)) return [side === 'A' ? 'eusciA' : 'eusciB', usci];
  if (usci) return [side === 'A' ? 'usciA' : 'usciB', usci];
  if (/^U[01]CTL$/.test(register)) return ['usart', register.slice(0, 2)];
  if (register === 'ADC10CTL0') return [early ? 'adc10' : 'adc', 'ADC10'];
  if (register === 'ADC12CTL0') return [family === 'fr5xx' ? 'adc12b' : 'adc12', 'ADC12'];
  if (register === 'ADCCTL0') return ['adc', 'ADC'];
  return register === 'RTCCTL' && family === 'fr2xx' ? ['rtcCounter', 'RTC'] : undefined;
}

/** `relative` is the nearest known part. It gives the vectors that the file does not name. */
export function partFromSymbols(evidence: Evidence, name: string, isa: Isa, family: Family, relative: Part): Part {
  const { registers, vectors } = evidence;
  const peripherals = new Map<string, PeripheralDescription>();
  for (const [register, base] of registers) {
    const found = peripheralAt(register, family, registers);
    // The longest, ADC12_B, takes 0xa0 bytes.
    if (!found || base >= (isEarly(family) ? 0x1c0 : 0xf00) || (base % 2 === 1 && found[0] !== 'port')) continue;
    const [kind, unit] = found;
    const hasChannel = (channel: number) =>
      registers.has(`${unit}CCR${channel}`) || registers.has(`${unit.replace('0', '')}CCR${channel}`);
    const channels = kind.startsWith('timer') ? [0, 1, 2, 3, 4, 5, 6].findLastIndex(hasChannel) + 1 || 3 : undefined;
    const borrowed = relative.peripherals.find((one) => one.name === unit)?.vector;
    const vector = vectors.size > 0 ? namedVector(evidence, unit) : borrowed;
    peripherals.set(unit, { kind, name: unit, base, vector, channels });
  }
  return {
    name,
    isa: isEarly(family) ? isa : 'msp430x',
    family,
    flash: [
      relative.flash[0],
      [Math.min(Math.max(evidence.codeStart ?? Infinity, evidence.stackTop ?? 0x1100), 0xff80), 0x10000],
    ],
    watchdogVector: namedVector(evidence, 'WDT') ?? relative.watchdogVector,
    peripherals: [...peripherals.values()].sort((a, b) => a.name.localeCompare(b.name, 'en', { numeric: true })),
    others: [],
  };
}

/** A symbol has no size. This goes by its name, its address and its neighbours. */
function registerAt(name: string, address: number, taken: ReadonlySet<number>): NamedRegister {
  const isHalf = /_[LH]$/.test(name);
  const isByte = isHalf || address < 0x100 || address % 2 === 1 || taken.has(address + 1);
  return { name, address, size: isByte ? 1 : 2, isAlias: isHalf };
}

/** Adds the registers that only the firmware's symbols name. */
export function withSymbols(blocks: readonly RegisterBlock[], { registers }: Evidence, end: number): RegisterBlock[] {
  const known = blocks.flatMap((one) => one.registers);
  const names = new Set(known.map(({ name }) => name));
  const covered = new Set(known.flatMap(({ address, size }) => [address, address + size - 1]));
  const taken = new Set([...registers].filter(([name]) => !name.endsWith('_H')).map(([, address]) => address));
  const added = [...registers]
    .filter(([name, address]) => !names.has(name) && address < end)
    .map(([name, address]) => {
      const register = registerAt(name, address, registers.has(`${name}_H`) ? new Set() : taken);
      return covered.has(address) ? { ...register, isAlias: true } : register;
    });
  return [...blocks, block('Other', added)];
}
