// The names by which expressions reach peripherals.
import { registersIn } from '../../peripherals/peripherals';
import { peripheralsOf } from '../../peripherals/sources';
import type { DeviceRegister } from '../../peripherals/device';
import type { Context } from '../context';
import type { Value } from '../value';
import { partValue } from './parts';

/** The registers that programs name with no peripheral, as they do the MSP430's `P1OUT`. */
export function bareRegisters({ debuggee }: Context): DeviceRegister[] {
  const device = debuggee.device?.();
  if (!device?.hasBareNames) return [];
  return [...Array.from(registersIn(device.peripherals), ([register]) => register), ...(device.aliases ?? [])];
}

export function bareRegisterValue(name: string, context: Context): Value | undefined {
  const register = bareRegisters(context).find((candidate) => candidate.name === name);
  return register && partValue(context.debuggee, register, !context.readOnly);
}

/** What `$name` stands for. */
export function peripheralValue(name: string, context: Context): Value | undefined {
  const group = peripheralsOf(context.debuggee).all.find((candidate) => candidate.name === name);
  return group ? partValue(context.debuggee, group, !context.readOnly) : bareRegisterValue(name, context);
}

/** Those that may follow a `$`. */
export function peripheralNames(context: Context): string[] {
  return [...peripheralsOf(context.debuggee).all, ...bareRegisters(context)].map(({ name }) => name);
}
