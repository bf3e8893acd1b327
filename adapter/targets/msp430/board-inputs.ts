// Each function checks an input, and returns the change that it makes.
import { UserError } from '../../base/errors';
import { printable } from '../../base/text';
import { SUPPLY_MILLIVOLTS } from './peripherals/adc/converter';
import type { Board } from './peripherals/board';
import type { SerialPort } from './peripherals/serial';

export function pinInput({ parts }: Board, pin: unknown, isHigh: unknown): () => void {
  const [, portName, bit] = /^(\w+)\.([0-7])$/.exec(String(pin)) ?? [];
  const port = parts.ports.find(({ name }) => name === portName);
  if (!port) throw new UserError(`The chip has no pin "${printable(String(pin))}".`);
  if (isHigh !== undefined && typeof isHigh !== 'boolean') throw new UserError('"isHigh" must be true or false.');
  return () => port.drive(Number(bit), isHigh);
}

export function analogInput({ parts }: Board, name: unknown, volts: unknown): () => void {
  const channel = Number(/^A(\d+)$/.exec(String(name))?.[1]);
  const converter = parts.converters.find(({ channels }) => channel < channels);
  if (!converter) throw new UserError(`The chip has no analog input "${printable(String(name))}".`);
  const millivolts = typeof volts === 'number' ? Math.round(volts * 1000) : NaN;
  if (!(millivolts >= 0 && millivolts <= SUPPLY_MILLIVOLTS))
    throw new UserError(`An analog input takes from 0 to ${SUPPLY_MILLIVOLTS / 1000} V.`);
  return () => converter.setInput(channel, millivolts);
}

/** The UART that typed input goes to: one that interrupts for it, or else one that has printed, or else any. */
export function consoleUart({ parts }: Board): SerialPort | undefined {
  const uarts = parts.serialPorts.filter(({ isUart }) => isUart);
  return uarts.find((uart) => uart.awaitsInput()) ?? uarts.find(({ state }) => state.hasSent) ?? uarts.at(0);
}
