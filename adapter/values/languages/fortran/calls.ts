// Calls of Fortran procedures, which take their arguments by reference.
import { UserError } from '../../../base/errors';
import { counted } from '../../../base/text';
import { DW_AT, DW_TAG } from '../../../dwarf/constants';
import type { Die } from '../../../dwarf/die';
import type { Context } from '../../context';
import { call, checkCallsArePossible } from '../../expression/calls';
import { addressOf } from '../../expression/conversions';
import { typeOf } from '../../locations/variables';
import { typeName } from '../../types/spelling';
import { pointerTo, type Type } from '../../types/type';
import type { Value } from '../../value';
import { elementTypeOf, isArray } from './arrays';
import { isFlang } from './flang';
import { converted } from './operators';
import { isString } from './scalars';

const DW_OP = { deref: 0x06, breg0: 0x70, breg31: 0x8f, fbreg: 0x91 };

/** The entry of the procedure at an address, if it has one. */
export function procedureAt({ address, debuggee }: Value): Die | undefined {
  return address === undefined ? undefined : debuggee.modules.at(address)?.functionsAt(address).at(-1)?.die;
}

/** Only its place shows whether a dummy argument has the `value` attribute: one without is behind an address. */
function isByReference(dummy: Die, entry: bigint): boolean {
  const code = dummy.expression(DW_AT.location, entry)?.bytes;
  if (!code?.length) throw new UserError(`The debug information does not show how "${dummy.name}" is passed.`);
  const operandEnd = code.findIndex((byte, at) => at > 0 && byte < 0x80);
  if (code[0] === DW_OP.fbreg) return code[operandEnd + 1] === DW_OP.deref;
  return code[0] >= DW_OP.breg0 && code[0] <= DW_OP.breg31;
}

function passed(dummy: Die, argument: Value, entry: bigint, context: Context): { type: Type; value: Value } {
  const { wordSize } = context.debuggee.memory;
  const type = typeOf(dummy.type, context);
  const isArrayDummy = dummy.type?.tag === DW_TAG.array_type && !dummy.type.attribute(DW_AT.data_location);
  const element = isArrayDummy ? typeOf(dummy.type.type, context) : type;
  if (element.resolve || element.attribute || isString(element) || (dummy.flag(DW_AT.artificial) && !isArrayDummy))
    throw new UserError(`"${dummy.name}" is ${typeName(type)}, and a call cannot build what passes that.`);
  if (isArrayDummy) {
    if (typeName(elementTypeOf(argument.type)) !== typeName(element))
      throw new UserError(`"${dummy.name}" takes ${typeName(element)}, not ${typeName(argument.type)}.`);
    return { type: pointerTo(element, wordSize), value: addressOf(argument).part(pointerTo(element, wordSize)) };
  }
  if (isArray(argument.type)) throw new UserError(`"${dummy.name}" is not an array.`);
  const value = typeName(argument.type) === typeName(type) ? argument : converted(argument, type);
  return { type: isByReference(dummy, entry) ? { ...pointerTo(type, wordSize), reference: '&' } : type, value };
}

export function callProcedure(die: Die, procedure: Value, args: readonly Value[], context: Context): Promise<Value> {
  checkCallsArePossible(context);
  const { type, address = 0n } = procedure;
  const { name = '' } = die;
  const dummies = die.children().filter(({ tag }) => tag === DW_TAG.formal_parameter);
  if (type.kind !== 'function' || die.attribute(DW_AT.static_link) || die.declaration.parent?.tag === DW_TAG.subprogram)
    throw new UserError(`${name} is inside another procedure, so it cannot be called.`);
  // It leaves dummy arguments out of its description, and gives a subroutine a result.
  if (isFlang(die.unit)) throw new UserError('Flang describes too little of a procedure for it to be called.');
  if (dummies.some((dummy) => dummy.name?.startsWith('_')))
    throw new UserError(`${name} has hidden arguments for a string or an array, which a call cannot build.`);
  if (dummies.length !== args.length)
    throw new UserError(`${name} takes ${counted(dummies.length, 'argument')}, not ${args.length}.`);
  const all = dummies.map((dummy, index) => passed(dummy, args[index], address, context));
  const callee = { type: { ...type, parameters: all.map((each) => each.type) }, address: () => address };
  return call(
    name,
    callee,
    all.map(({ value }) => value),
    context,
  );
}
