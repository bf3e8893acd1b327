import { coreIsReadOnly, UserError } from '../base/errors';
import { lazy } from '../base/lazy';
import { hex } from '../base/text';
import { known, Unknown } from '../base/unknown';
import { decodeUnsigned, encodeInteger } from '../binary/integers';
import { type Memory, readAll } from '../binary/memory';
import { accessOf, isWriteOnly, surroundingsOf } from './bits';
import type { Device, DeviceRegister, Field, Part, RegisterGroup } from './device';

/** Every register under these parts, with the parts that lead to it and end with it. */
export function* registersIn(parts: readonly Part[], above: readonly Part[] = []): Generator<[DeviceRegister, Part[]]> {
  for (const part of parts) {
    if (part.kind === 'register') yield [part, [...above, part]];
    else yield* registersIn(part.members, [...above, part]);
  }
}

function bytesOf({ address, size }: DeviceRegister): bigint[] {
  return Array.from({ length: size }, (_, offset) => address + BigInt(offset));
}

/** The peripherals of one target. Every access to their registers goes through here. */
export class Peripherals {
  readonly all: readonly RegisterGroup[];
  /** Counts writes, after any of which an earlier read may be out of date. */
  writes = 0;

  /** One address can have several names, as a UART's receiver and its divisor do, and only one may tell of the harm. */
  private readonly changedByReading = lazy(() => {
    const addresses = new Set<bigint>();
    for (const [register] of registersIn(this.devices.flatMap(({ peripherals }) => peripherals))) {
      if (!register.readAction && !register.fields.some(({ readAction }) => readAction)) continue;
      for (const address of bytesOf(register)) addresses.add(address);
    }
    return addresses;
  });

  /** A peripheral hides one of the same name in a later device. */
  constructor(
    private readonly devices: readonly Device[],
    readonly memory: Memory,
  ) {
    const byName = new Map<string, RegisterGroup>();
    for (const group of devices.flatMap(({ peripherals }) => peripherals))
      if (!byName.has(group.name)) byName.set(group.name, group);
    this.all = [...byName.values()];
  }

  /** Nothing can change a dump. */
  isChangedByReading(register: DeviceRegister): boolean {
    return this.memory.write !== undefined && bytesOf(register).some((byte) => this.changedByReading().has(byte));
  }

  /** `isAskedFor`: the user has named this very register, and so accepts what reading does to it. */
  read(register: DeviceRegister, isAskedFor: boolean): bigint | Unknown {
    const { memory } = this;
    const { address, size } = register;
    if (isWriteOnly(register)) return new Unknown('write-only');
    if (!isAskedFor && this.isChangedByReading(register)) return new Unknown('not read: reading changes it');
    const bytes = memory.devices?.read(address, size) ?? readAll(memory, address, size);
    return bytes instanceof Unknown ? bytes : decodeUnsigned(bytes, memory.byteOrder);
  }

  write(register: DeviceRegister, contents: bigint): void {
    const { memory } = this;
    if (!memory.write) throw coreIsReadOnly();
    if (accessOf(register) === 'read-only') throw new UserError('This register is read-only.');
    this.writes++;
    const bytes = encodeInteger(contents, register.size, memory.byteOrder);
    if (memory.devices) memory.devices.write(register.address, bytes);
    else memory.write(register.address, bytes);
  }

  /** Leaves the register's other fields as they are, which is not always to write them back. */
  writeField(register: DeviceRegister, field: Field, number: bigint): void {
    if (!this.memory.write) throw coreIsReadOnly();
    if (accessOf(register, field) === 'read-only') throw new UserError(`${field.name} is read-only.`);
    if (number >> BigInt(field.width) !== 0n)
      throw new UserError(`${hex(number)} does not fit in ${field.name}, whose width is ${field.width}.`);
    const { keptMask, fixed } = surroundingsOf(register, field);
    if (keptMask !== 0n && this.isChangedByReading(register)) {
      throw new UserError(
        `To change only ${field.name}, the register must be read, and reading changes it. Assign to the whole register.`,
      );
    }
    const kept = keptMask === 0n ? 0n : known(this.read(register, false)) & keptMask;
    this.write(register, kept | fixed | (number << BigInt(field.position)));
  }
}
