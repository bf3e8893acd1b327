// From the names on a set's lines to registers.
import type { Architecture } from '../arch/architecture';
import type { OfferedRegisters } from '../arch/core-layout';
import { closestWord } from '../base/spelling';
import type { RegisterDescription } from '../registers/description';
import type { Register } from '../registers/register';
import { numbered } from '../registers/tables';
import { declaredType } from './declarations';
import { STATEMENT_KEYWORDS } from './parser';
import type { NamesNode, Problems, SetNode, SlotNode, Span } from './syntax';

const MAX_SLOTS = 1024;

/** One slot of a line: padding, or a register. */
export interface NamedSlot {
  readonly node: SlotNode;
  /** Of the name or range. */
  readonly span: Span;
  readonly register?: Register;
}

function namesOfRegisters({ registers }: RegisterDescription): string[] {
  return registers.flatMap(({ name, aliases = [] }) => [name, ...aliases]);
}

/** `r4..r7` is r4, r5, r6, r7; `r7..r4` counts down. */
function expanded(node: NamesNode, problems: Problems): string[] | undefined {
  const { first, last } = node.value;
  if (last === undefined) return [first];
  const [from, to] = [first, last].map((name) => /^(.{0,64}?)(\d{1,9})(\D*)$/.exec(name));
  if (!from || !to || from[1] !== to[1] || from[3] !== to[3]) {
    return problems.error(node, 'The ends of a range may differ only in their number, as in r0..r12.');
  }
  const [start, end] = [Number(from[2]), Number(to[2])];
  const count = Math.abs(end - start) + 1;
  if (count > MAX_SLOTS) return problems.error(node, `A set may have at most ${MAX_SLOTS} slots.`);
  const names = numbered(from[1], count, Math.min(start, end), from[3]);
  return start <= end ? names : names.reverse();
}

function unknownRegister(name: string, { name: cpu, core }: Architecture): string {
  const [first, last] = name.split('-');
  const meant =
    last && core.fullest().find(first)
      ? `${first}..${last}`
      : closestWord(name, [...namesOfRegisters(core.fullest()), ...STATEMENT_KEYWORDS]);
  return `${cpu} has no register named ${name}. ${meant ? `Did you mean ${meant}?` : `To add one, write "register ${name} u32".`}`;
}

/** The slots of a set in the order written, or nothing when a name is wrong. The CPU's registers are at their largest. */
export function namedSlots(set: SetNode, architecture: Architecture, problems: Problems): NamedSlot[] | undefined {
  const fullest = architecture.core.fullest();
  const slots: NamedSlot[] = [];
  let isSound = true;
  for (const node of set.slots) {
    const type = node.declaration && declaredType(node.declaration, architecture.wordSize, problems);
    const registerNamed = (name: string, span: Span): Register | undefined => {
      const builtIn = fullest.find(name);
      if (!node.declaration) return builtIn ?? problems.error(span, unknownRegister(name, architecture));
      if (builtIn) return problems.error(span, `${architecture.name} already has a register named ${name}.`);
      if (!/^[a-z_]\w*$/.test(name)) return problems.error(span, 'A name has only letters, digits and underscores.');
      return type && { name, type, group: set.name.value };
    };
    if (node.names.length === 0) slots.push({ node, span: node.span });
    for (const span of node.names) {
      const names = expanded(span, problems);
      isSound &&= names !== undefined;
      for (const name of names ?? []) {
        const register = registerNamed(name, span);
        slots.push({ node, span, register });
        isSound &&= register !== undefined;
        if (!register) break;
      }
      if (slots.length > MAX_SLOTS) return problems.error(span, `A set may have at most ${MAX_SLOTS} slots.`);
    }
  }
  return isSound ? slots : undefined;
}

/** What tells the CPU which variant has these slots. Arm's `s0` says nothing of VFP, but the `d0` that it is in does. */
export function offeredBy(slots: readonly NamedSlot[], { core }: Architecture): OfferedRegisters {
  const offered = new Map<string, number>();
  for (const { node, register } of slots) {
    if (register && !node.declaration)
      offered.set(register.name, Math.min(node.size?.value ?? Infinity, register.type.size));
  }
  const description = core.describe(offered);
  for (const { register } of slots) {
    if (!register || description.find(register.name)) continue;
    for (const part of register.parts ?? []) offered.set(part.register, core.fullest().get(part.register).type.size);
  }
  return offered;
}

/** Whether the register's size depends on the machine, as that of an SVE register does. */
export function isScalable({ name, type, role }: Register, { core }: Architecture): boolean {
  const smaller = type.size / 4;
  return role !== undefined && core.describe(new Map([[name, smaller]])).find(name)?.type.size === smaller;
}
