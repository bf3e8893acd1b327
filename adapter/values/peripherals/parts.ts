// Peripherals, their registers and their fields as values.
import { UserError } from '../../base/errors';
import { lazy } from '../../base/lazy';
import { closestWord } from '../../base/spelling';
import { hex } from '../../base/text';
import { Unknown } from '../../base/unknown';
import { decodeUnsigned, encodeInteger } from '../../binary/integers';
import { accessOf, fieldValue, namedValue } from '../../peripherals/bits';
import type { DeviceRegister, Field, Part, RegisterGroup } from '../../peripherals/device';
import { peripheralsOf } from '../../peripherals/sources';
import type { Debuggee } from '../context';
import { integerText } from '../display/scalar-text';
import type { Storage } from '../storage';
import { arrayOf, type IntegerType, integerType, type Type, voidType } from '../types/type';
import { Value } from '../value';

/** Fields of more bits read better in hexadecimal. */
const WIDEST_DECIMAL = 8;

/** `2 (Even)` */
export function fieldText(field: Field, number: bigint): string {
  const digits = field.width > WIDEST_DECIMAL ? hex(number) : String(number);
  const name = namedValue(field, number)?.name;
  return name && name !== String(number) ? `${digits} (${name})` : digits;
}

function unsignedType({ size }: DeviceRegister): IntegerType {
  return integerType(`uint${size * 8}_t`, size, false);
}

/** `0x00000041 [TXEN PARITY=Even]` */
function registerType(register: DeviceRegister): IntegerType {
  const plain = unsignedType(register);
  const setFields = (contents: bigint) =>
    register.fields.flatMap((field) => {
      const number = fieldValue(field, contents);
      if (number === 0n || accessOf(register, field) === 'write-only') return [];
      return field.width === 1
        ? field.name
        : `${field.name}=${namedValue(field, number)?.name ?? fieldText(field, number)}`;
    });
  return {
    ...plain,
    fields: register.fields.map(({ name, position, width }) => ({ name, position, width })),
    show(value, { format }) {
      if (format.numbers && format.numbers !== 'hex') return integerText(value, plain, format, false);
      const contents = value.unsigned();
      const names = setFields(contents);
      return hex(contents, register.size) + (names.length > 0 ? ` [${names.join(' ')}]` : '');
    },
  };
}

function fieldType(register: DeviceRegister, field: Field): IntegerType {
  const plain = unsignedType(register);
  return {
    ...plain,
    fields: [],
    show: (value, { format }) =>
      format.numbers ? integerText(value, plain, format, false) : fieldText(field, value.unsigned()),
  };
}

function typeOf(part: Part): Type {
  if (part.kind === 'register') return registerType(part);
  const { name, members } = part;
  if (part.kind === 'array') return arrayOf(members.length > 0 ? typeOf(members[0]) : voidType, members.length);
  const layout = lazy(() => ({
    members: members.map((member) => ({
      name: member.name,
      type: typeOf(member),
      offset: Number(member.address - part.address),
    })),
  }));
  return { kind: 'struct', size: extentOf(part), label: () => (name.startsWith('[') ? 'registers' : name), layout };
}

function extentOf(part: Part): number {
  if (part.kind === 'register') return part.size;
  return part.members.reduce(
    (end, member) => Math.max(end, Number(member.address - part.address) + extentOf(member)),
    0,
  );
}

function noSuchMember(owner: string, name: string, members: readonly { name: string }[]): UserError {
  const guess = closestWord(
    name,
    members.map((member) => member.name),
  );
  return new UserError(`${owner} has no "${name}".${guess ? ` Did you mean "${guess}"?` : ''}`);
}

/** Showing a value asks for its bytes many times, and the device is read once. */
function registerValue(debuggee: Debuggee, register: DeviceRegister, isAskedFor: boolean): Value {
  const peripherals = peripheralsOf(debuggee);
  const { byteOrder } = debuggee.memory;
  const writesAtFirst = peripherals.writes;
  let last: { writes: number; contents: bigint | Unknown } | undefined;
  const contents = () => {
    const { writes } = peripherals;
    // To assign is not to ask for a read, though the result is then shown.
    if (last?.writes !== writes)
      last = { writes, contents: peripherals.read(register, isAskedFor && writes === writesAtFirst) };
    return last.contents;
  };

  const storageOf = (read: () => bigint | Unknown, write: (number: bigint) => void): Storage => ({
    byteOrder,
    read(offset, size) {
      const number = offset >= 0 && offset + size <= register.size ? read() : Unknown.unavailable;
      return number instanceof Unknown
        ? number
        : encodeInteger(number, register.size, byteOrder).subarray(offset, offset + size);
    },
    write(offset, bytes) {
      if (offset !== 0 || bytes.length !== register.size)
        throw new UserError('A register is written at its own width.');
      write(decodeUnsigned(bytes, byteOrder));
    },
  });

  const fieldNamed = (name: string | number) => {
    const field = register.fields.find((candidate) => candidate.name === name);
    if (!field) throw noSuchMember('This register', String(name), register.fields);
    const read = () => {
      const whole = accessOf(register, field) === 'write-only' ? new Unknown('write-only') : contents();
      return whole instanceof Unknown ? whole : fieldValue(field, whole);
    };
    const storage = storageOf(read, (number) => peripherals.writeField(register, field, number));
    return new Value(debuggee, fieldType(register, field), storage);
  };

  return new Value(debuggee, registerType(register), {
    ...storageOf(contents, (number) => peripherals.write(register, number)),
    addressOf: (offset) => register.address + BigInt(offset),
    child: fieldNamed,
  });
}

/** It has no bytes and no address, so that nothing can read across its registers. */
function groupValue(debuggee: Debuggee, group: RegisterGroup, mayDisturb: boolean): Value {
  return new Value(debuggee, typeOf(group), {
    byteOrder: debuggee.memory.byteOrder,
    inPieces: true,
    read: () => Unknown.unavailable,
    child(key, isNamed) {
      const member = typeof key === 'number' ? group.members[key] : group.members.find(({ name }) => name === key);
      if (!member) throw noSuchMember(group.name, String(key), group.members);
      return partValue(debuggee, member, mayDisturb && isNamed);
    },
  });
}

/** With `mayDisturb`, a register that the expression itself names is read even if that changes it. */
export function partValue(debuggee: Debuggee, part: Part, mayDisturb: boolean): Value {
  return part.kind === 'register' ? registerValue(debuggee, part, mayDisturb) : groupValue(debuggee, part, mayDisturb);
}
