import type { BoardState, PinState } from '../board';
import { SUPPLY_MILLIVOLTS } from './peripherals/adc/converter';
import type { Board } from './peripherals/board';
import { field } from './peripherals/peripheral';
import { PINS, type Port } from './peripherals/port';

function pinState(port: Port, pin: number, since: number, now: number): PinState {
  const has = (bits: number): boolean => field(bits, pin, 1) === 1;
  const isOutput = has(port.outputs);
  const common = { name: `${port.name}.${pin}`, isOutput, isDriven: !isOutput && has(port.state.driven) };
  if (isOutput && port.isUnknown(pin)) return common;
  const isInUse = port.edgeCount(pin) > 0 || (!isOutput && has(port.preparedInputs));
  return { ...common, isHigh: has(port.state.pins), waveform: isInUse ? port.history(pin, since, now) : undefined };
}

/** What can be seen of the chip from outside, from `since` until `now`. */
export function boardState(board: Board, since: number, now: number): Omit<BoardState, 'device' | 'isRealTime'> {
  const { ports, converters } = board.parts;
  const { mclkHz, smclkHz, aclkHz } = board.clockSystem.state;
  return {
    seconds: now,
    clocks: [
      { name: 'MCLK', hertz: mclkHz },
      { name: 'SMCLK', hertz: smclkHz },
      { name: 'ACLK', hertz: aclkHz },
    ],
    ports: ports.map((port) => ({ name: port.name, pins: PINS.map((pin) => pinState(port, pin, since, now)) })),
    analogInputs: converters.flatMap((converter) =>
      converter.channelsInUse().map((channel) => ({ name: `A${channel}`, volts: converter.input(channel) / 1000 })),
    ),
    supplyVolts: SUPPLY_MILLIVOLTS / 1000,
    note: ports.some((port) => port.isLocked)
      ? 'No pin is driven until the firmware clears LOCKLPM5 in PM5CTL0.'
      : undefined,
  };
}
