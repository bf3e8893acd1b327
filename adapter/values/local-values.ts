import { Unknown } from '../base/unknown';
import { DW_TAG } from '../dwarf/constants';
import type { Die } from '../dwarf/die';
import { CLOSURE } from './closures';
import type { Context } from './context';
import { isArtificialVariable, isOnlyArrival, type Local } from './locals';
import { typeOf, variableValue } from './locations/variables';
import { pointerTo } from './types/type';
import { Value } from './value';

/** What a lambda holds under a name. `this` is a pointer even where `[*this]` made a copy. */
function capturedValue(closure: Die, name: string, context: Context): Value | undefined {
  const { debuggee } = context;
  const pointer = variableValue(closure, context);
  const type = pointer.type.kind === 'pointer' ? pointer.type.target : undefined;
  const members = type?.kind === 'struct' ? type.layout?.().members : undefined;
  const spelling = closure.name === CLOSURE ? `__${name}` : name;
  const member = members?.find((candidate) => candidate.name === spelling);
  if (!type || !member) return undefined;
  const { missing } = pointer;
  const value = (missing ? Value.unknown(debuggee, type, missing) : pointer.target()).member(member);
  if (name !== 'this' || value.type.kind === 'pointer') return value;
  const thisType = pointerTo(value.type, debuggee.memory.wordSize);
  if (value.address !== undefined) return Value.ofInteger(debuggee, thisType, value.address);
  const storage = Value.unknown(debuggee, thisType, missing ?? Unknown.optimizedOut).storage;
  return new Value(debuggee, thisType, missing ? storage : { ...storage, referentOf: () => value });
}

export function localValue({ die, closure }: Local, context: Context): Value {
  if (!closure && isArtificialVariable(die)) {
    const { realLoopCounter } = require('./loop-counters') as typeof import('./loop-counters');
    return realLoopCounter(die, context) ?? variableValue(die, context);
  }
  const own = die.tag === DW_TAG.member || isOnlyArrival(die, context.frame) ? undefined : variableValue(die, context);
  if (own && (!closure || own.missing !== Unknown.optimizedOut)) return own;
  const captured = closure && capturedValue(closure, die.name ?? '', context);
  return captured ?? own ?? Value.unknown(context.debuggee, typeOf(die.type, context), Unknown.optimizedOut);
}
