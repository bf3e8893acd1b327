import type { Register } from '../registers/register';
import type { RegisterValues } from '../registers/register-values';
import type { Context, Debuggee } from './context';
import { registerStorage } from './storage';
import { typeOfRegister } from './types/register-types';
import { Value } from './value';

export function registerValue(debuggee: Debuggee, values: RegisterValues, register: Register): Value {
  const laneOrder = values.description.options.laneOrder ?? 'little';
  return new Value(debuggee, typeOfRegister(register.type), registerStorage(values, register, laneOrder));
}

/** What `$name` stands for. */
export function dollarValue(name: string, context: Context): Value | undefined {
  const { debuggee, frame, extraValues } = context;
  const register = frame?.registers.description.find(name.toLowerCase());
  const own = extraValues?.get(name) ?? (frame && register && registerValue(debuggee, frame.registers, register));
  // A chip may have a port named PC. Then `$PC` is the port, and `$pc` is still the CPU's.
  if (own && name === name.toLowerCase()) return own;
  const { peripheralValue } = require('./peripherals/names') as typeof import('./peripherals/names');
  return peripheralValue(name, context) ?? own;
}

export function dollarNames({ frame, extraValues }: Context): string[] {
  const registers = frame?.registers.description.registers ?? [];
  return [...(extraValues?.keys() ?? []), ...registers.flatMap(({ name, aliases = [] }) => [name, ...aliases])];
}
