import { UserError } from '../../base/errors';
import { counted } from '../../base/text';
import { known } from '../../base/unknown';
import { readUnsigned } from '../../binary/memory';
import type { Context } from '../context';
import { deeper, type Depth } from '../limits';
import { isSameClass, partOfType, referent, withBases } from '../members';
import { builtinTypes } from '../types/builtin';
import { shapeOf } from '../types/shape';
import { typeName } from '../types/spelling';
import { arrayOf, elementOrTarget, type FunctionType, type Type } from '../types/type';
import { Value } from '../value';
import { elementCount, innerValue, redefines } from './access';
import { addressOf, convert, promotedType, scalar } from './conversions';

/** One of the functions that a call may mean. */
export interface Callee {
  readonly type: FunctionType;
  /** What `this` points to, for a method. */
  readonly object?: Value;
  address(): bigint | undefined;
}

export function calleeOf(operand: Value): Callee {
  const value = referent(operand);
  const code = value.type.kind === 'pointer' ? value.target() : value;
  if (code.type.kind !== 'function') throw new UserError(`A value of type ${typeName(value.type)} is not a function.`);
  return { type: code.type, address: () => code.address };
}

/** The overloads of the nearest class that has a method of this name. */
export function methodsOf(object: Value, name: string): Callee[] {
  const { memory } = object.debuggee;
  for (const part of withBases(object, 'everywhere')) {
    const methods = part.type.kind === 'struct' ? (part.type.info?.methods(name) ?? []) : [];
    const throughVtable = (slot: number) => {
      const vtable = known(readUnsigned(memory, addressOf(part).unsigned()));
      return known(readUnsigned(memory, vtable + BigInt(slot * memory.wordSize)));
    };
    if (methods.length === 0) continue;
    return methods.map((method) => ({
      type: method.type,
      object: method.isStatic ? undefined : part,
      address: () => (method.slot === undefined ? method.address() : throughVtable(method.slot)),
    }));
  }
  return [];
}

/** The methods that only count a container's elements are answered here, so they work on a core too. */
export function countingMethod(object: Value, name: string, depth?: Depth): Value | undefined {
  if (!/^(size|length|len|empty|is_empty)$/.test(name) || redefines(object, name)) return undefined;
  const { debuggee } = object;
  const size = elementCount(object);
  if (size === undefined) {
    const inner = object.type.kind === 'array' ? undefined : innerValue(object);
    return inner && countingMethod(inner, name, deeper(depth));
  }
  const types = builtinTypes(debuggee.architecture);
  return name.endsWith('empty')
    ? Value.ofInteger(debuggee, types.bool, BigInt(size === 0))
    : Value.ofInteger(debuggee, types.size, BigInt(size));
}

const parametersOf = ({ type, object }: Callee) => type.parameters.slice(object ? 1 : 0);

/** How far an argument is from a parameter's type. This is simpler than C++'s ranking, and a cast settles any doubt. */
function distance(from: Type, parameter: Type, argument: Value): number {
  const to = parameter.kind === 'pointer' && parameter.reference ? parameter.target : parameter;
  const pointee = elementOrTarget(from);
  if (to.kind === 'struct' || from.kind === 'struct') {
    if (isSameClass(from, to)) return 0;
    return partOfType(argument, to, 'everywhere') ? 2 : Infinity;
  }
  if (to.kind === 'pointer') {
    const isSame = pointee && typeName({ ...pointee, qualifiers: [] }) === typeName({ ...to.target, qualifiers: [] });
    if (isSame) return 0;
    if (pointee || from.kind === 'function') return 2;
    return from.kind === 'integer' ? 4 : Infinity;
  }
  if (from.kind !== to.kind) return pointee ? 5 : 3;
  if (from.kind !== 'integer' || to.kind !== 'integer') return Number(from.size !== to.size);
  if (from.size === to.size && from.signed === to.signed && from.style === to.style) return 0;
  return to.size === promotedType(argument).size && to.signed ? 1 : 2;
}

export function chooseCallee(name: string, candidates: readonly Callee[], args: readonly Value[]): Callee {
  const takes = (callee: Callee) => parametersOf(callee).length;
  const viable = candidates.filter((callee) =>
    callee.type.rest ? args.length >= takes(callee) : args.length === takes(callee),
  );
  if (viable.length === 0) {
    const wanted = candidates.length > 1 ? 'another number of arguments' : counted(takes(candidates[0]), 'argument');
    throw new UserError(`${name} takes ${wanted}${candidates[0].type.rest ? ' or more' : ''}, not ${args.length}.`);
  }
  if (viable.length === 1) return viable[0];
  const cost = (callee: Callee) =>
    parametersOf(callee).reduce((sum, type, i) => sum + distance(args[i].type, type, args[i]), 0);
  const lowest = Math.min(...viable.map(cost));
  const best = viable.filter((callee) => cost(callee) === lowest);
  // A method's const and non-const forms, and one function seen through two units, are no real choice.
  const signatures = new Set(best.map((callee) => `(${parametersOf(callee).map(typeName).join(', ')})`));
  if (signatures.size > 1)
    throw new UserError(`The call could mean ${name}${[...signatures].join(` or ${name}`)}. Cast its arguments.`);
  return best.find((callee) => callee.address() !== undefined) ?? best[0];
}

/** An array is how a temporary is handed to run control, which copies it into the target. */
function temporary(value: Value): Value {
  return value.part(arrayOf(value.type, 1));
}

/** Whether a reference can be the argument's own address, so that the function may change it. */
function bindsDirectly({ type, address, bits }: Value, to: Type): boolean {
  if (address === undefined || bits) return false;
  if (type.kind === 'struct') return true;
  if (type.kind !== to.kind || type.size !== to.size) return false;
  if (type.kind === 'integer' && to.kind === 'integer') return (type.style === 'boolean') === (to.style === 'boolean');
  if (type.kind === 'float' && to.kind === 'float') return type.format === to.format;
  // A pointer to a derived class may have to move.
  if (type.kind !== 'pointer' || to.kind !== 'pointer' || to.target.kind !== 'struct') return true;
  return isSameClass(type.target, to.target);
}

function prepared(argument: Value, parameter: Type | undefined): Value {
  const { type, debuggee } = argument;
  if (type.kind === 'array' && !type.vector && argument.address === undefined) return argument;
  if (parameter?.kind === 'pointer' && parameter.reference) {
    if (!bindsDirectly(argument, parameter.target)) return temporary(convert(argument, parameter.target, 'implicit'));
    return addressOf(convert(argument, parameter, 'implicit'));
  }
  const isAggregate = type.kind === 'struct' || type.kind === 'complex' || (type.kind === 'array' && type.vector);
  const converted = convert(
    argument,
    parameter ?? (isAggregate ? type : defaultPromotion(scalar(argument))),
    'implicit',
  );
  if (shapeOf(converted.type, debuggee.architecture).nonTrivial) {
    throw new UserError(
      `${typeName(converted.type)} cannot be passed by value, because copying it would run its constructor.`,
    );
  }
  return converted.snapshot();
}

/** For an argument that no parameter describes (C17, 6.5.2.2). */
function defaultPromotion(value: Value): Type {
  if (value.type.kind === 'pointer') return value.type;
  const { double } = builtinTypes(value.debuggee.architecture);
  return value.type.kind === 'float' && value.type.size < double.size ? double : promotedType(value);
}

export function checkCallsArePossible({
  callFunction,
  readOnly,
  debuggee,
}: Context): NonNullable<Context['callFunction']> {
  if (callFunction) return callFunction;
  if (!debuggee.memory.write) throw new UserError('A core file cannot run code, so functions cannot be called.');
  throw new UserError(
    readOnly ? 'A hover never calls functions. Use the Debug Console.' : 'Functions cannot be called here.',
  );
}

export async function call(name: string, callee: Callee, args: readonly Value[], context: Context): Promise<Value> {
  const callFunction = checkCallsArePossible(context);
  let address = callee.address();
  if (address === undefined) throw new UserError(`${name} has no code of its own: it was inlined or left out.`);
  const parameters = parametersOf(callee);
  const values = args.map((argument, index) => prepared(argument, parameters.at(index)));
  if (callee.type.isResolver) {
    // Told of no hardware capabilities, a resolver picks the version that runs anywhere.
    const { debuggee } = context;
    const word = builtinTypes(debuggee.architecture).size;
    const zero = Value.ofInteger(debuggee, word, 0n);
    address = (
      await callFunction(address, { ...callee.type, result: word, parameters: [word, word] }, [zero, zero])
    ).unsigned();
  }
  return callFunction(address, callee.type, callee.object ? [addressOf(callee.object), ...values] : values);
}
