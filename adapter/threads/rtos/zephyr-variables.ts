// The variables of a program that are, or hold, a `struct k_thread`.
import { contains } from '../../base/search';
import { DW_TAG } from '../../dwarf/constants';
import type { Die } from '../../dwarf/die';
import type { Dwarf } from '../../dwarf/dwarf';
import { Walker } from '../../dwarf/walker';
import { className } from '../../values/types/completion';
import { type Firmware, MAX_TASKS } from './kernel';
import { type KernelNames, MAX_NESTING, type Structure } from './records';

/** Of the members and elements that are looked at, in all. */
const MAX_PARTS = 100_000;

/** A function's own are included, which no index has. */
function* variablesOf(dwarf: Dwarf): Generator<Die> {
  for (const unit of dwarf.info()?.all() ?? []) {
    const walker = new Walker(unit);
    while (walker.next(true)) if (walker.abbreviation.tag === DW_TAG.variable) yield unit.entryAt(walker.offset);
  }
}

/** By address, each with the expression that names it. */
export function threadVariables({ modules }: Firmware, names: KernelNames): Map<bigint, string> {
  const threads = new Map<bigint, string>();
  const threadSize = (names.find('z_idle_threads') ?? names.get('z_idle_thread')).elements().at(0)?.size ?? Infinity;
  let partsLeft = MAX_PARTS;

  function search(name: string, object: Structure, depth: number): void {
    const { type } = object;
    if (object.size < threadSize || depth > MAX_NESTING || partsLeft <= 0 || threads.size >= MAX_TASKS) return;
    partsLeft--;
    if (type.kind === 'array' && type.element.size >= threadSize) {
      for (const [index, element] of object.elements().entries())
        search(type.count === 1 ? name : `${name}[${index}]`, element, depth + 1);
    } else if (type.kind === 'struct' && className(type) === 'k_thread') {
      threads.set(object.address, name);
    } else if (type.kind === 'struct' && !type.isUnion) {
      for (const [part, member] of object.members()) search(part ? `${name}.${part}` : name, member, depth + 1);
    }
  }

  const { program } = modules;
  program?.unlessDamaged(() => {
    for (const die of program.dwarf ? variablesOf(program.dwarf) : []) {
      const variable = names.variableOf(die);
      // The linker leaves a variable that it discarded at 0, or outside the program.
      if (variable && variable.address !== 0n && contains(program, variable.address))
        search(die.name ?? '', variable, 0);
    }
  });
  return threads;
}
