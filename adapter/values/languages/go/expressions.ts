// What an expression means in Go, where that is not what it means in C.
import { UserError } from '../../../base/errors';
import { Kind } from '../../../symbols/go/runtime-types';
import type { Context } from '../../context';
import { elementCount, innerValue, member } from '../../expression/access';
import type { Syntax, SyntaxOf } from '../../expression/syntax';
import { contentsOf } from '../../formatters';
import { DW_AT_GO, kindOfType } from '../../formatters/go/entries';
import { global } from '../../names/globals';
import { local } from '../../names/in-frame';
import { builtinTypes } from '../../types/builtin';
import { typeName } from '../../types/spelling';
import { integerType, type Type } from '../../types/type';
import { Value } from '../../value';
import { packagesNamed } from './packages';

type Evaluate = (syntax: Syntax) => Promise<Value>;

/** The specification's "Operator precedence", from the loosest. */
export const GO_PRECEDENCE = [
  ['||'],
  ['&&'],
  ['==', '!=', '<', '<=', '>', '>='],
  ['@'],
  ['+', '-', '|', '^'],
  ['*', '/', '%', '<<', '>>', '&'],
] as const;

/** The first word of each of these is 0 just when it is nil. */
const MAY_BE_NIL = [Kind.channel, Kind.function, Kind.interface, Kind.map, Kind.slice];

const MAX_EMBEDDING = 16;
const MAX_EMBEDDED = 1000;

const isNil = (syntax: Syntax) => syntax.kind === 'name' && syntax.name === 'nil';

/** `http.DefaultClient` */
function packageMember(
  { object, member: { name: last }, arrow }: SyntaxOf<'member'>,
  context: Context,
): Value | undefined {
  const module = context.frame?.module;
  if (arrow || object.kind !== 'name' || !module || local(object.name, context)) return undefined;
  const found = packagesNamed(object.name, module).flatMap((path) => {
    const name = `${path}.${last}`;
    const value = global(name, context);
    return value ? { name, value } : [];
  });
  if (found.length > 1)
    throw new UserError(`Write which is meant: ${found.map(({ name }) => `'${name}'`).join(' or ')}.`);
  return found.at(0)?.value;
}

/** The structure that a pointer or an interface leads to. */
function structIn(value: Value): Value {
  const held = kindOfType(value.type) === Kind.interface ? (innerValue(value) ?? value) : value;
  return held.type.kind === 'pointer' ? held.target() : held;
}

/** The ways to a field through embedded ones, of which only the shortest count (the specification's "Selectors"). */
function pathsTo(name: string, type: Type): string[][] {
  const fieldsOf = (each: Type) => {
    const struct = each.kind === 'pointer' ? each.target : each;
    return struct.kind === 'struct' ? { die: struct.info?.die, members: struct.layout?.().members ?? [] } : undefined;
  };
  let level = [{ path: [] as string[], type }];
  for (let depth = 0; depth < MAX_EMBEDDING && level.length > 0 && level.length < MAX_EMBEDDED; depth++) {
    const having = level.filter((each) => fieldsOf(each.type)?.members.some((member) => member.name === name));
    if (having.length > 0) return having.map(({ path }) => [...path, name]);
    level = level.flatMap((each) => {
      const { die, members = [] } = fieldsOf(each.type) ?? {};
      const embedded = die?.children().filter((child) => child.flag(DW_AT_GO.embedded)) ?? [];
      return members
        .filter((member) => embedded.some((child) => child.name === member.name))
        .map((member) => ({ path: [...each.path, member.name], type: member.type }));
    });
  }
  return [];
}

function field(operand: Value, name: string, context: Context): Value {
  // Such a name is one of the words that the raw view of an interface or a map lists.
  const object = name.startsWith('[') ? operand : structIn(operand);
  const paths = pathsTo(name, object.type);
  if (paths.length > 1)
    throw new UserError(`Write which is meant: ${paths.map((path) => path.join('.')).join(' or ')}.`);
  if (paths.length === 0) return member(operand, name, context);
  return paths[0].reduce((value, step) => member(value, step, context), object);
}

async function comparedWithNil({ operator, left, right }: SyntaxOf<'binary'>, evaluate: Evaluate) {
  if ((operator !== '==' && operator !== '!=') || isNil(left) === isNil(right)) return undefined;
  const value = await evaluate(isNil(left) ? right : left);
  const { debuggee, type } = value;
  if (type.kind !== 'pointer' && !MAY_BE_NIL.some((kind) => kind === kindOfType(type))) {
    throw new UserError(`A value of type ${typeName(type)} cannot be nil.`);
  }
  const isZero = value.part(integerType('', debuggee.memory.wordSize, false)).unsigned() === 0n;
  return Value.ofInteger(debuggee, builtinTypes(debuggee.architecture).bool, BigInt(isZero === (operator === '==')));
}

function capacityOf(value: Value): number | undefined {
  if (value.type.kind === 'array') return value.type.count;
  const capacity = contentsOf(value, 'everywhere')?.methods?.cap?.();
  return capacity && Number(capacity.integer());
}

async function builtinCall({ callee, args }: SyntaxOf<'call'>, evaluate: Evaluate): Promise<Value> {
  const name = callee.kind === 'name' ? callee.name : undefined;
  if (name !== 'len' && name !== 'cap') throw new UserError('In a frame of Go, only len and cap can be called.');
  if (args.length !== 1) throw new UserError(`${name} takes one argument.`);
  const value = await evaluate(args[0]);
  const count = name === 'len' ? elementCount(value) : capacityOf(value);
  if (count === undefined) throw new UserError(`A value of type ${typeName(value.type)} has no ${name}.`);
  return Value.ofInteger(value.debuggee, integerType('int', value.debuggee.memory.wordSize, true), BigInt(count));
}

export async function compute(syntax: Syntax, evaluate: Evaluate, context: Context): Promise<Value | undefined> {
  switch (syntax.kind) {
    case 'member':
      return packageMember(syntax, context) ?? field(await evaluate(syntax.object), syntax.member.name, context);
    case 'binary':
      return comparedWithNil(syntax, evaluate);
    case 'call':
      return builtinCall(syntax, evaluate);
    default:
      return undefined;
  }
}
