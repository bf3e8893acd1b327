import { Adc } from './adc/adc';
import { Adc10 } from './adc/adc10';
import { Adc12 } from './adc/adc12';
import type { Converter } from './adc/converter';
import type { Family, PeripheralDescription } from './description';
import { portLayout, timerLayout } from './layouts';
import type { Wiring } from './peripheral';
import { Port } from './port';
import { RtcCounter } from './rtc-counter';
import { SerialPort } from './serial';
import { serialLayout } from './serial-layouts';
import { Timer } from './timer';

export interface Parts {
  readonly ports: readonly Port[];
  readonly serialPorts: readonly SerialPort[];
  readonly converters: readonly Converter[];
  readonly counters: readonly RtcCounter[];
  readonly timers: readonly Timer[];
}

type Trigger = readonly [source: number, timer: string, channel: number];
const ADC12_TRIGGERS: readonly Trigger[] = [
  [1, 'TA0', 1],
  [2, 'TB0', 0],
  [3, 'TB0', 1],
  [4, 'TA1', 1],
];

/** The timer outputs that SHS selects, as the data sheets of the common parts have them. */
function triggersOf(family: Family, converter: Converter): readonly Trigger[] {
  if (converter instanceof Adc10)
    return [
      [1, 'TA0', 1],
      [2, 'TA0', 0],
      [3, 'TA0', 2],
    ];
  return family === 'fr2xx'
    ? [
        [2, 'TA1', 1],
        [2, 'TB1', 1],
      ]
    : ADC12_TRIGGERS;
}

/** Makes the peripherals that a device lists, and wires them to each other. */
export function assemble(wiring: Wiring, family: Family, listed: readonly PeripheralDescription[]): Parts {
  const { space } = wiring;
  const all = (...kinds: PeripheralDescription['kind'][]) => listed.filter(({ kind }) => kinds.includes(kind));
  const ports = all('port').map((port) => new Port(port.name, wiring, portLayout(family, port)));
  const timers = new Map<string, Timer>();
  for (const description of all('timerA', 'timerB')) {
    const timer = new Timer(space, timerLayout(family, description));
    timers.set(description.name, timer);
    for (const { pin, channel, select } of description.pins ?? []) {
      const [portName, bit] = pin.split('.');
      ports.find(({ name }) => name === portName)?.connect({ pin: Number(bit), select, timer, channel });
    }
  }
  const converters = [
    ...all('adc10').map(({ base, vector = 0 }) => new Adc10(wiring, family, base, vector, 16)),
    ...all('adc').map(({ base, vector = 0 }) => new Adc(wiring, family, base, vector, 16)),
    ...all('adc12', 'adc12b').map(({ base, vector = 0 }) => new Adc12(wiring, family, base, vector)),
  ];
  for (const converter of converters) {
    for (const [source, name, channel] of triggersOf(family, converter)) {
      const timer = timers.get(name);
      if (timer) converter.connect(source, timer, channel);
    }
  }
  return {
    ports,
    converters,
    timers: [...timers.values()],
    counters: all('rtcCounter').map(({ base, vector = 0 }) => new RtcCounter(space, base, vector)),
    serialPorts: all('usart', 'usciA', 'usciB', 'eusciA', 'eusciB').map(
      (one) => new SerialPort(wiring, serialLayout(family, one)),
    ),
  };
}
