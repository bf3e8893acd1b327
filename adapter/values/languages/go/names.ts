// Go's scopes: the function's blocks, then its package, then other packages by their names.
import { DW_AT, DW_TAG } from '../../../dwarf/constants';
import type { Die } from '../../../dwarf/die';
import type { Frame } from '../../../unwind/frame';
import type { Context } from '../../context';
import type { Local } from '../../locals';
import { global } from '../../names/globals';
import { local } from '../../names/in-frame';
import { pointerTo, voidType } from '../../types/type';
import { Value } from '../../value';
import { packageOf } from './packages';

/** Before the name of a variable that lives on the heap, whose entry describes the pointer to it. */
const MOVED = '&';

const declaredLine = ({ die }: Local) => die.number(DW_AT.decl_line) ?? 0;

/** A variable's scope begins at its declaration, though its block has it from the start. */
export function locals(declared: readonly Local[], frame: Frame): readonly Local[] {
  const line = frame.position?.line ?? Infinity;
  const isArgument = ({ die }: Local) => die.tag === DW_TAG.formal_parameter;
  // The compiler names unnamed results `~r0`, and its own variables `.dict` and the like.
  const written = declared.filter(({ name }) => !/^[~.]/.test(name));
  const variables = written.filter((each) => !isArgument(each) && declaredLine(each) <= line);
  const inScope = [...written.filter(isArgument), ...variables.sort((a, b) => declaredLine(a) - declaredLine(b))];
  const uses = new Map<string, number>();
  const innermostFirst = inScope.toReversed().map((each) => {
    const name = (each.die.name ?? '').replace(MOVED, '');
    const count = (uses.get(name) ?? 0) + 1;
    uses.set(name, count);
    return { ...each, name: count === 1 ? name : `${name}#${count}` };
  });
  return innermostFirst.reverse();
}

export function variable(described: Value, die: Die): Value {
  const { type, debuggee } = described;
  if (!die.name?.startsWith(MOVED) || type.kind !== 'pointer') return described;
  const { missing } = described;
  return missing ? Value.unknown(debuggee, type.target, missing) : described.target();
}

export function findValue(name: string, context: Context, asInC: (name: string) => Value | undefined) {
  const { debuggee, frame } = context;
  const own = packageOf(frame?.name ?? '');
  const found = local(name, context) ?? (own === undefined ? undefined : global(`${own}.${name}`, context));
  if (found) return found;
  if (name === 'nil') return Value.ofInteger(debuggee, pointerTo(voidType, debuggee.memory.wordSize), 0n);
  return asInC(name);
}
