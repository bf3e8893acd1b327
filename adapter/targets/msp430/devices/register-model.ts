// A device as expressions and the Peripherals view see it.
import type { Device as Model, DeviceRegister, RegisterGroup } from '../../../peripherals/device';
import type { Device } from '../devices';
import { fieldsOf } from './fields';
import type { NamedRegister } from './register-block';

/** The high byte that a write must have. It reads as something else. */
const PASSWORDS: readonly (readonly [RegExp, bigint])[] = [
  [/^WDTCTL$/, 0x5a00n],
  [/^(FCTL\d|FRCTL0|PMMCTL0|MPUCTL0)$/, 0xa500n],
];

export function registerModel(device: Device): Model {
  const modelled = ({ name, address, size }: NamedRegister): DeviceRegister => {
    const password = PASSWORDS.find(([pattern]) => pattern.test(name))?.[1];
    const writeKey = password ? { mask: 0xff00n, value: password } : undefined;
    return { kind: 'register', name, address: BigInt(address), size, writeKey, fields: fieldsOf(name, device.family) };
  };
  const listed = new Map<string, NamedRegister[]>();
  for (const { name, registers } of device.blocks())
    listed.set(name, [...(listed.get(name) ?? []), ...registers.filter(({ isAlias }) => !isAlias)]);
  const peripherals = [...listed]
    .filter(([, registers]) => registers.length > 0)
    .map(([name, registers]): RegisterGroup => {
      const members = registers.sort((a, b) => a.address - b.address).map(modelled);
      return { kind: 'group', name, address: members[0].address, members };
    });
  const all = [...device.registers().values()];
  // TI's headers name the halves of every word from the 5xx family on.
  const halves = (device.peripheralsEnd > 0x200 ? all : [])
    .filter(({ size }) => size === 2)
    .flatMap(({ name, address }) => [
      { name: `${name}_L`, address, size: 1 },
      { name: `${name}_H`, address: address + 1, size: 1 },
    ])
    .filter(({ name }) => !device.registers().has(name));
  const aliases = [...all.filter(({ isAlias }) => isAlias), ...halves].map(modelled);
  return { name: device.name, peripherals, aliases, hasBareNames: true };
}
