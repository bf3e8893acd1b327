// An interface is two words: its dynamic type, or a table of methods that leads to it, and the data.
import { hex } from '../../../base/text';
import type { Die } from '../../../dwarf/die';
import type { Unit } from '../../../dwarf/unit';
import { moduleOf } from '../../../symbols/module';
import { Scheduler } from '../../../unwind/go/scheduler';
import { typeOf } from '../../locations/variables';
import { typeName } from '../../types/spelling';
import { type Contents, Corrupt, UnfamiliarLayout } from '../contents';
import type { Reader } from '../reader';
import { DW_AT_GO } from './entries';

const typesByUnit = new WeakMap<Unit, Map<bigint, Die>>();

/** Go's linker puts every type in one unit, each with the offset of its description among the runtime's. */
function typesIn(unit: Unit): Map<bigint, Die> {
  let types = typesByUnit.get(unit);
  if (types) return types;
  types = new Map();
  for (const die of unit.topLevelEntries()) {
    const attribute = die.own(DW_AT_GO.runtimeType);
    const offset = attribute?.linkAddress ?? attribute?.constant;
    if (offset) types.set(offset, die);
  }
  typesByUnit.set(unit, types);
  return types;
}

export function interfaceContents(object: Reader, die: Die): Contents {
  const { debuggee } = object.value;
  const first = object.number('[_type]', '[tab]');
  if (first === 0n) return { kind: 'holder', note: 'nil' };
  const address = object.find('[tab]') ? object.word(first, 1) : first;
  const module = moduleOf(die);
  const runtimeTypes = Scheduler.of(module, debuggee.memory)?.types;
  if (!runtimeTypes) throw new UnfamiliarLayout('the program is from before Go 1.18');
  const entries = typesIn(die.unit);
  // Before Go 1.22, an external linker makes the offset an address.
  const entry = entries.get(address - runtimeTypes.start) ?? entries.get(address - module.bias);
  const data = object.get('[data]').value;
  const { isDirect, size } = runtimeTypes.at(address);
  if (!entry) {
    // Such as a type that `reflect` made, or one that no variable has.
    const name = runtimeTypes.nameOf(address);
    if (!/^[^\p{C}\ufffd]+$/u.test(name)) throw new Corrupt(`no type at ${hex(address)}`);
    return { kind: 'holder', value: data, note: `${name}, which has no debug information` };
  }
  const type = typeOf(entry, { debuggee });
  if (type.size !== size) throw new Corrupt(`no type at ${hex(address)}`);
  return { kind: 'holder', value: isDirect ? data.part(type) : object.at(type, data.unsigned()), note: typeName(type) };
}
