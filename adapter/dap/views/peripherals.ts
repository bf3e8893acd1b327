// The rows of the Peripherals view.
import { UserError } from '../../base/errors';
import { hex, printable } from '../../base/text';
import { Unknown } from '../../base/unknown';
import { accessOf, fieldValue, isWriteOnly, namedValue } from '../../peripherals/bits';
import type { DeviceRegister, Field, Part, ReadAction, WriteEffect } from '../../peripherals/device';
import { type Peripherals, registersIn } from '../../peripherals/peripherals';
import type { PeripheralRequests, PeripheralRow } from '../../peripherals/rows';
import { spelledName } from '../../values/display/path';
import { fieldText } from '../../values/peripherals/parts';

const READ_ACTIONS: Record<ReadAction, string> = {
  clear: 'reading clears bits',
  set: 'reading sets bits',
  modify: 'reading changes it',
  modifyExternal: 'reading changes the device',
};

const WRITE_EFFECTS: Record<WriteEffect, string | undefined> = {
  oneToClear: 'writing 1 clears',
  oneToSet: 'writing 1 sets',
  oneToToggle: 'writing 1 toggles',
  zeroToClear: 'writing 0 clears',
  zeroToSet: 'writing 0 sets',
  zeroToToggle: 'writing 0 toggles',
  clear: 'any write clears',
  set: 'any write sets',
  modify: undefined,
};

function expressionOf([peripheral, ...rest]: readonly string[]): string {
  const step = (name: string) =>
    name.startsWith('[') ? name : `.${/^\d+$/.test(name) ? `'${name}'` : spelledName(name)}`;
  return `$${peripheral}${rest.map(step).join('')}`;
}

function factsOf(register: DeviceRegister, field?: Field): string[] {
  const { readAction } = field ?? register;
  const effect = field?.writeEffect ?? register.writeEffect;
  const { resetValue, size } = register;
  const resetText = (reset: bigint) => (field ? fieldText(field, fieldValue(field, reset)) : hex(reset, size));
  return [
    field ? undefined : `${size * 8} bits`,
    accessOf(register, field),
    resetValue === undefined ? undefined : `${resetText(resetValue)} at reset`,
    readAction && READ_ACTIONS[readAction],
    effect && WRITE_EFFECTS[effect],
  ].filter((fact) => fact !== undefined);
}

function fieldRow(
  register: DeviceRegister,
  field: Field,
  path: readonly string[],
  whole: bigint | Unknown,
  isLive: boolean,
): PeripheralRow {
  const { name, position, width, values = [] } = field;
  const access = accessOf(register, field);
  const contents = access === 'write-only' ? new Unknown('write-only') : whole;
  const number = contents instanceof Unknown ? undefined : fieldValue(field, contents);
  const meaning = number === undefined ? undefined : namedValue(field, number)?.description;
  return {
    kind: 'field',
    name,
    expression: expressionOf([...path, name]),
    description: field.description,
    place: width === 1 ? `[${position}]` : `[${position + width - 1}:${position}]`,
    facts: factsOf(register, field),
    value: number === undefined ? undefined : fieldText(field, number),
    meaning,
    unknown: contents instanceof Unknown ? contents.toString() : undefined,
    isWritable: isLive && access !== 'read-only',
    choices: values.flatMap(({ name, value, description, usage }) =>
      value === undefined || usage === 'read' ? [] : { name, value: String(value), description },
    ),
  };
}

function rowOf(peripherals: Peripherals, part: Part, path: readonly string[], isAskedFor: boolean): PeripheralRow {
  const { kind, name, description, address } = part;
  const row = { kind, name, description, expression: expressionOf(path), place: hex(address), facts: [] };
  if (part.kind !== 'register') return row;
  const isLive = peripherals.memory.write !== undefined;
  const contents = peripherals.read(part, isAskedFor);
  return {
    ...row,
    facts: factsOf(part),
    ...(contents instanceof Unknown ? { unknown: contents.toString() } : { value: hex(contents, part.size) }),
    isReadOnRequest: !isWriteOnly(part) && peripherals.isChangedByReading(part),
    isWritable: isLive && accessOf(part) !== 'read-only',
    fields: part.fields.map((field) => fieldRow(part, field, path, contents, isLive)),
  };
}

function partAt({ all }: Peripherals, path: readonly string[]): Part | undefined {
  let part: Part | undefined;
  let members: readonly Part[] = all;
  for (const name of path) {
    part = members.find((member) => member.name === name);
    if (!part) throw new UserError(`There is no peripheral or register ${printable(path.join('.'))}.`);
    members = part.kind === 'register' ? [] : part.members;
  }
  return part;
}

export function memberRows(peripherals: Peripherals, path: readonly string[]): PeripheralRow[] {
  const group = partAt(peripherals, path);
  if (group?.kind === 'register') throw new UserError(`${expressionOf(path)} is a register.`);
  const members =
    group?.members ?? peripherals.all.toSorted((a, b) => a.name.localeCompare(b.name, 'en', { numeric: true }));
  return members.map((member) => rowOf(peripherals, member, [...path, member.name], false));
}

export function requestedRow(peripherals: Peripherals, path: readonly string[]): PeripheralRow {
  const part = partAt(peripherals, path);
  if (part?.kind !== 'register') throw new UserError('"path" must lead to a register.');
  return rowOf(peripherals, part, path, true);
}

export function registerNames({ all }: Peripherals): PeripheralRequests['corescope/peripheralNames']['body'] {
  const registers = Array.from(registersIn(all), ([{ description }, parts]) => {
    const path = parts.map(({ name }) => name);
    return { path, expression: expressionOf(path), description };
  });
  return { registers };
}
