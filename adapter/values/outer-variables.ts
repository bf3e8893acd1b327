// The variables of the functions that a function is written inside: a nested function, a lambda or an OpenMP region.
import { Unknown } from '../base/unknown';
import { DW_AT, DW_TAG } from '../dwarf/constants';
import type { Die } from '../dwarf/die';
import { isAggregate, MAX_QUALIFIERS } from '../dwarf/qualified-names';
import { hasStaticValue } from '../symbols/name-search';
import type { Frame } from '../unwind/frame';
import type { Context } from './context';
import { entriesOf, isVariable, MAX_SEARCHED_FRAMES } from './locals';
import { frameAttribute, typeOf, variableValue } from './locations/variables';
import { Value } from './value';

const DW_AT_STATIC_LINK = 0x48;
/** GCC and Clang name the function that they make of a region after the one that it is in. */
const REGION_NAME = /^(.+?)\.(_omp_fn|omp_outlined)/;

/** The block or function that a scope is written in. */
function scopeAround(scope: Die): Die | undefined {
  let outer = scope.declaration.parent;
  for (let steps = 0; outer && isAggregate(outer.tag) && steps < MAX_QUALIFIERS; steps++) outer = outer.parent;
  if (outer?.tag === DW_TAG.subprogram || outer?.tag === DW_TAG.lexical_block) return outer;
  const [, host] = REGION_NAME.exec(scope.name ?? '') ?? [];
  if (!host) return undefined;
  const isHost = (die: Die) =>
    die.tag === DW_TAG.subprogram && !die.isDeclaration && (die.linkageName ?? die.name) === host;
  return scope.declaration.unit.topLevelEntries().find(isHost);
}

/** The blocks and functions that the frame's function is written in, innermost first. */
export function outerScopes({ scope }: Frame): Die[] {
  const scopes: Die[] = [];
  let outer = scope.die && scopeAround(scope.die);
  for (; outer && scopes.length < MAX_QUALIFIERS; outer = scopeAround(outer)) scopes.push(outer);
  return scopes;
}

export interface OuterVariable {
  readonly die: Die;
  /** The frame's function, then each that is around it, as far as the one that has the variable. */
  readonly functions: readonly Die[];
}

function isDeclaredAfter(variable: Die, inner: Die): boolean {
  const [declared, start] = [variable.declaredAt, inner.declaredAt];
  return declared !== undefined && declared.path === start?.path && declared.line > start.line;
}

/** Those that are in scope where the frame's function is written, innermost first. */
export function outerVariables(frame: Frame): OuterVariable[] {
  const found: OuterVariable[] = [];
  const functions = frame.scope.die ? [frame.scope.die] : [];
  let pending: Die[] = [];
  for (const outer of outerScopes(frame)) {
    const inner = functions[functions.length - 1];
    pending.push(...entriesOf(outer).filter((die) => isVariable(die) && !isDeclaredAfter(die, inner)));
    if (outer.tag !== DW_TAG.subprogram) continue;
    functions.push(outer);
    for (const die of pending) found.push({ die, functions: [...functions] });
    pending = [];
  }
  return found;
}

function callsOf(code: Die, from: Frame): Frame[] {
  const calls: Frame[] = [];
  for (let frame = from.caller(), left = MAX_SEARCHED_FRAMES; frame && left > 0; frame = frame.caller(), left--) {
    if (frame.scope.die?.declaration === code.declaration) calls.push(frame);
  }
  return calls;
}

/** The call of `outer` that the call of `inner` in `frame` belongs to. */
function enclosingCall(
  inner: Die,
  outer: Die,
  frame: Frame,
  context: Context,
): { frame: Frame; doubt?: string } | undefined {
  const calls = callsOf(outer, frame);
  const nearest = calls.at(0);
  if (!nearest) return undefined;
  // The compiler may have dropped the thread's own copy from its description.
  if (REGION_NAME.test(inner.name ?? '')) return { frame: nearest, doubt: 'outside the parallel region' };
  // The static link is the frame base of that call (DWARF 5, 3.3.5).
  const link = frame.scope.isInlined ? undefined : frameAttribute(DW_AT_STATIC_LINK, { ...context, frame });
  const isLinked = (call: Frame) => frameAttribute(DW_AT.frame_base, { ...context, frame: call }) === link;
  const linked = link === undefined ? undefined : calls.find(isLinked);
  if (linked) return { frame: linked };
  // A lambda can outlive the call that made it, and a nested function cannot.
  const isMethod = isAggregate(inner.declaration.parent?.tag ?? 0);
  const isCertain = !isMethod && (calls.length === 1 || (frame.scope.isInlined && frame.caller() === nearest));
  return { frame: nearest, doubt: isCertain ? undefined : `from the nearest call of ${outer.name}` };
}

export function outerValue({ die, functions }: OuterVariable, context: Context): Value {
  const isConstant = die.own(DW_AT.const_value) && die.type?.tag === DW_TAG.const_type && die.tag === DW_TAG.variable;
  if (hasStaticValue(die) || isConstant) return variableValue(die, context);
  const { debuggee } = context;
  const owner = functions[functions.length - 1];
  let { frame } = context;
  let doubt: string | undefined;
  for (let level = 1; frame && level < functions.length; level++) {
    const call = enclosingCall(functions[level - 1], functions[level], frame, context);
    frame = call?.frame;
    doubt ??= call?.doubt;
  }
  // A function in between may have returned, or have left by a tail call.
  if (!frame && context.frame && functions.length > 2) {
    frame = callsOf(owner, context.frame).at(0);
    doubt = `from the nearest call of ${owner.name}`;
  }
  if (!frame) return Value.unknown(debuggee, typeOf(die.type, { debuggee }), Unknown.unavailable);
  const instance = frame.scope.blocks.flatMap(entriesOf).find((entry) => entry.declaration === die.declaration);
  return variableValue(instance ?? die, { ...context, frame }).doubted(doubt);
}
