// Names that the frame itself decides: its locals, members of `this`, and the variables of the functions around it.
import { DW_TAG } from '../../dwarf/constants';
import type { Die } from '../../dwarf/die';
import { isAggregate, qualifiedName } from '../../dwarf/qualified-names';
import { CLOSURE } from '../closures';
import type { Context } from '../context';
import { declaredMember, memberNames } from '../expression/member-lookup';
import { rulesIn } from '../languages';
import { localValue } from '../local-values';
import { entriesOf, localsOf, MAX_SEARCHED_FRAMES } from '../locals';
import { outerScopes, outerValue, type OuterVariable, outerVariables } from '../outer-variables';
import { Value } from '../value';

export function local(name: string, context: Context): Value | undefined {
  const found = context.frame && localsOf(context.frame).find((candidate) => candidate.name === name);
  return found && localValue(found, context);
}

export function outerVariable(name: string, { frame }: Context): OuterVariable | undefined {
  return frame && outerVariables(frame).find(({ die }) => die.name === name);
}

/** The object of the method that the frame runs. Its members keep their types when `this` itself is not known. */
export function thisObject(context: Context): Value | undefined {
  const pointer = rulesIn(context).hasThis ? (local('this', context) ?? local(CLOSURE, context)) : undefined;
  if (pointer?.type.kind !== 'pointer' || pointer.type.target.kind !== 'struct') return undefined;
  const { missing } = pointer;
  return missing ? Value.unknown(context.debuggee, pointer.type.target, missing) : pointer.target();
}

function memberOfThis(name: string, context: Context): Value | undefined {
  const object = thisObject(context);
  return object && declaredMember(object, name, context);
}

/** A lambda sees its function's variables before that function's members. A local class sees its own members first. */
export function memberOrOuter(name: string, context: Context): Value | undefined {
  const outer = outerVariable(name, context);
  if (!outer) return memberOfThis(name, context);
  const owner = outer.functions[0].declaration.parent;
  const isInNamedClass = owner && isAggregate(owner.tag) && owner.name !== undefined;
  return (isInNamedClass ? memberOfThis(name, context) : undefined) ?? outerValue(outer, context);
}

/** The types and enumerators that the frame's blocks declare, and those around its function. */
export function blockEntries({ frame }: Context): Die[] {
  const entries = frame ? [...frame.scope.blocks, ...outerScopes(frame)].flatMap(entriesOf) : [];
  return entries.flatMap((die) => (die.tag === DW_TAG.enumeration_type ? [die, ...die.children()] : die));
}

/** `function::local`, for a function further up the stack. */
export function localOfCaller(name: string, context: Context): Value | undefined {
  const [, scope, last] = /^(.+)::([^:<>]+)$/.exec(name) ?? [];
  for (
    let { frame } = context, left = MAX_SEARCHED_FRAMES;
    scope && frame && left > 0;
    frame = frame.caller(), left--
  ) {
    const { die } = frame.scope;
    if (frame.name === scope || (die && qualifiedName(die) === scope)) return local(last, { ...context, frame });
  }
  return undefined;
}

/** The names that need no look-up beyond the frame. */
export function nearbyNames(context: Context): string[] {
  const object = thisObject(context);
  const locals = context.frame ? localsOf(context.frame) : [];
  const outer = context.frame ? outerVariables(context.frame).flatMap(({ die }) => die.name ?? []) : [];
  return [
    ...locals.map(({ name }) => name),
    ...outer,
    ...(object ? memberNames(object) : []),
    ...(rulesIn(context).visibleNames?.(context) ?? []),
  ];
}
