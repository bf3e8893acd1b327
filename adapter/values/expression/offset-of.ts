// `offsetof(type, member.inner[2])` (C17, 7.19).
import { UserError } from '../../base/errors';
import { Unknown } from '../../base/unknown';
import type { Debuggee } from '../context';
import { findMember } from '../members';
import { builtinTypes } from '../types/builtin';
import { completedValue } from '../types/completion';
import { typeName } from '../types/spelling';
import type { Type } from '../types/type';
import { Value } from '../value';

/** Each step is a member's name or an index. */
export function offsetOf(type: Type, steps: readonly (string | bigint)[], debuggee: Debuggee): Value {
  const whole = Value.unknown(debuggee, type, Unknown.unavailable);
  const part = steps.reduce((outer, step) => partOf(completedValue(outer, 'everywhere'), step), whole);
  if (part.bits) throw new UserError('A bit-field has no offset in bytes.');
  if (part.storage !== whole.storage) throw new UserError('A member of a virtual base has no fixed offset.');
  return Value.ofInteger(debuggee, builtinTypes(debuggee.architecture).size, BigInt(part.offset));
}

function partOf(outer: Value, step: string | bigint): Value {
  if (typeof step === 'bigint') {
    if (outer.type.kind !== 'array') throw new UserError(`${typeName(outer.type)} is not an array.`);
    const element = outer.element(Number(step));
    if (!Number.isSafeInteger(element.offset)) throw new UserError(`The index ${step} is too large.`);
    return element;
  }
  const member = outer.type.kind === 'struct' && findMember(outer, step, 'everywhere');
  if (!member) throw new UserError(`${typeName(outer.type)} has no member "${step}".`);
  return member;
}
