import { UserError } from '../../../base/errors';
import { UnknownError } from '../../../base/unknown';
import type { Context } from '../../context';
import { dereference, element, member, repeated } from '../../expression/access';
import { addressOf, integerOf } from '../../expression/conversions';
import { located, unknownName } from '../../expression/failures';
import { isTypeName } from '../../names/types';
import { findValue } from '../../names/values';
import { dollarValue } from '../../registers';
import { builtinTypes } from '../../types/builtin';
import { typeName } from '../../types/spelling';
import type { Type } from '../../types/type';
import type { Value } from '../../value';
import { rulesIn, rulesOf } from '..';
import { arrayValue, elementsOf, elementTypeOf, isArray, subscripted, type Triplet } from './arrays';
import { callProcedure, procedureAt } from './calls';
import { component, substring } from './designators';
import { type Intrinsic, intrinsicNamed } from './intrinsics';
import { numberLiteral, stringLiteral } from './literals';
import { cLibraryOf } from './names';
import {
  assignInFortran,
  binaryOperation,
  checkNumeric,
  complexValue,
  converted,
  dereferenced,
  elemental,
  negative,
  truthOf,
} from './operators';
import type { Argument, Node } from './parser';
import { isString, logicalValue } from './scalars';

type NodeOf<Kind extends Node['kind']> = Node & { readonly kind: Kind };

const C_WORDS = /^(true|false|nullptr|NULL|alignof|_Alignof|offsetof|typeof|\w+_cast)$/;
const MAX_CONSTRUCTED_ELEMENTS = 100_000;

export class FortranEvaluator {
  /** Set when a failure may only mean that the text is C, such as `n % m` or `(int)-x`. */
  mayBeC = false;
  /** The first that any operand was subject to, and so the result is. */
  private doubt?: string;

  constructor(
    private readonly text: string,
    private readonly context: Context,
  ) {}

  /** `beside` is the type of the other operand. */
  async value(node: Node, beside?: Type): Promise<Value> {
    try {
      const value = await this.compute(node, beside);
      this.doubt ??= value.doubt;
      return value.doubted(this.doubt);
    } catch (error) {
      throw located(error, this.text, node);
    }
  }

  /** A value that exists, or the target of a pointer. */
  private async operand(node: Node, beside?: Type): Promise<Value> {
    return this.existing(await this.value(node, beside), node);
  }

  private existing(named: Value, node: Node): Value {
    const value = dereferenced(named);
    const { missing, type } = value;
    // Some elements of an array may be in the core though its ends are not.
    const isLost = missing && type.kind !== 'function' && (value.address === undefined || type.kind !== 'array');
    if (isLost) throw located(new UnknownError(missing), this.text, node);
    return value;
  }

  private async integer(node: Node): Promise<number> {
    const value = await this.operand(node);
    if (isArray(value.type)) throw new UserError('A subscript must be a scalar or a range.');
    const integer = Number(integerOf(value));
    if (!Number.isSafeInteger(integer)) throw new UserError('The subscript is beyond all memory.');
    return integer;
  }

  private named(name: string): Value {
    const value = findValue(name, this.context);
    if (value) return value;
    const { context } = this;
    const isKeyword = builtinTypes(context.debuggee.architecture).fromKeywords([name]) !== undefined;
    // Without parentheses it may be a macro or one of C's constants, and otherwise C words the failure no differently.
    this.mayBeC ||= !this.text.includes('(') || isKeyword || C_WORDS.test(name) || isTypeName(name, context);
    return unknownName(name, context);
  }

  private variable(name: string): Value {
    const value = this.named(name);
    const library = name.includes('::') ? undefined : cLibraryOf(value);
    if (!library) return value;
    throw new UserError(`No Fortran variable is named "${name}" here. For the one in ${library}, write ::${name}.`);
  }

  /** What is called or has its address taken may be the C library's. */
  private async anyObject(node: Node): Promise<Value> {
    const found = node.kind === 'name' ? findValue(node.text, this.context) : undefined;
    return found?.type.kind === 'function' ? found : this.value(node);
  }

  private async compute(node: Node, beside?: Type): Promise<Value> {
    const { context } = this;
    const { debuggee } = context;
    switch (node.kind) {
      case 'number':
        return numberLiteral(debuggee, node.text, (name) => Number(integerOf(this.named(name))), beside);
      case 'string':
        return stringLiteral(debuggee, node.text);
      case 'logical':
        return logicalValue(debuggee, node.truth);
      case 'name':
        return this.variable(node.text);
      case 'dollar':
        return dollarValue(node.text.slice(1), context) ?? this.notFortran(`This thread has no register ${node.text}.`);
      case 'complex':
        return complexValue(await this.operand(node.items[0], beside), await this.operand(node.items[1], beside));
      case 'constructor':
        return this.constructed(node.items, beside);
      case 'unary':
        return this.unary(node, beside);
      case 'binary':
        return this.binary(node);
      case 'component':
        return this.component(node);
      case 'index': {
        const object = await this.value(node.object);
        return element(
          object.type.kind === 'pointer' ? object : this.existing(object, node.object),
          await this.operand(node.index),
          false,
        );
      }
      case 'apply':
        return this.apply(node);
    }
  }

  private notFortran(problem: string): never {
    this.mayBeC = true;
    throw new UserError(problem);
  }

  private async constructed(items: readonly Node[], beside?: Type): Promise<Value> {
    let elements: Value[] = [];
    for (const item of items) {
      elements = elements.concat(elementsOf(await this.operand(item, beside)));
      if (elements.length > MAX_CONSTRUCTED_ELEMENTS) throw new UserError('The array constructor is too large.');
    }
    if (elements.length === 0) throw new UserError('An array constructor needs an element.');
    const rank = ({ kind, size }: Type) => ['integer', 'float', 'complex'].indexOf(kind) * 2 ** 32 + size;
    const { type } = elements.reduce((widest, each) => (rank(each.type) > rank(widest.type) ? each : widest));
    return arrayValue(
      elements[0],
      elements.map((each) => converted(each, type)),
    );
  }

  private async unary({ operator, operand }: NodeOf<'unary'>, beside?: Type): Promise<Value> {
    if (operator === '&') return addressOf(await this.anyObject(operand));
    if (operator === '*') {
      const pointer = await this.value(operand);
      return pointer.type.attribute ? dereferenced(pointer) : dereference(pointer);
    }
    const value = await this.operand(operand, beside);
    if (operator === '+') return elemental([value], checkNumeric);
    return elemental([value], operator === '-' ? negative : (each) => logicalValue(each.debuggee, !truthOf(each)));
  }

  private async binary({ operator, left, right }: NodeOf<'binary'>): Promise<Value> {
    if (operator === '@') return repeated(await this.value(left), await this.operand(right));
    if (operator === '=') return this.assignment(left, right);
    const named = await this.value(left);
    // C's test of a pointer, which Fortran spells `associated(p)`.
    const isNullTest = named.type.kind === 'pointer' && right.kind === 'number' && right.text === '0';
    const testsAddress = isNullTest && (dereferenced(named).missing || dereferenced(named).type.kind === 'struct');
    const first = testsAddress ? named : this.existing(named, left);
    // The standard lets an operand go unevaluated, and `allocated(a) .and. a(1) > 0` relies on that.
    const decides = { '.and.': false, '.or.': true }[operator];
    if (decides !== undefined && !isArray(first.type) && truthOf(first) === decides)
      return logicalValue(first.debuggee, decides);
    const second = await this.operand(right, elementTypeOf(first.type));
    const retyped = left.kind === 'number' ? await this.operand(left, elementTypeOf(second.type)) : first;
    return elemental([retyped, second], (a, b) => binaryOperation(operator, a, b));
  }

  private async assignment(left: Node, right: Node): Promise<Value> {
    const { type } = await this.operand(left);
    const source = await this.operand(right, elementTypeOf(type));
    // A call in the source may have run the target, so the place is found afresh.
    const place = await this.operand(left);
    assignInFortran(place, source, this.context);
    return place;
  }

  private async component({ object: node, name }: NodeOf<'component'>): Promise<Value> {
    const named = await this.value(node);
    const plain = named.type.kind === 'pointer' && !named.type.attribute ? named.target() : dereferenced(named);
    const type = elementTypeOf(plain.type);
    if (type.kind === 'opaque') {
      this.existing(plain, node);
      throw new UserError('The compiler does not describe the components of this type.');
    }
    if (type.kind === 'integer' && type.fields) return member(plain, name, this.context);
    if (type.kind !== 'struct' && type.kind !== 'complex') this.notFortran(`${typeName(type)} has no components.`);
    const isForeign = type.kind === 'struct' && !type.label?.().startsWith('type(');
    return isForeign ? member(plain, name, this.context) : component(this.existing(plain, node), name);
  }

  /** A variable hides an intrinsic function of its name, and a symbol outside Fortran does not. */
  private intrinsic(node: Node): Intrinsic | undefined {
    const intrinsic = node.kind === 'name' ? intrinsicNamed(node.text.toLowerCase()) : undefined;
    if (!intrinsic || node.kind !== 'name') return undefined;
    const own = rulesIn(this.context).findValue?.(node.text, this.context, () => undefined);
    const hides = own && !own.doubt && ['array', 'function', 'opaque'].includes(own.type.kind);
    return hides ? undefined : intrinsic;
  }

  private async apply({ object: node, args }: NodeOf<'apply'>): Promise<Value> {
    const intrinsic = this.intrinsic(node);
    if (intrinsic) return this.callIntrinsic(intrinsic, args);
    const object = this.existing(await this.anyObject(node), node);
    if (object.type.kind === 'function') return this.call(object, args);
    if (object.type.kind === 'opaque') throw new UserError('The compiler does not describe this type.');
    if (!isArray(object.type) && !isString(object.type)) this.notFortran(`${typeName(object.type)} is not an array.`);
    const subscripts: (number | Triplet)[] = [];
    const bound = async (part: Node | undefined) => part && this.integer(part);
    for (const argument of args) {
      if (argument.keyword) throw new UserError('A subscript has no keyword.');
      if (argument.value) subscripts.push(await this.integer(argument.value));
      else
        subscripts.push({
          from: await bound(argument.from),
          to: await bound(argument.to),
          step: await bound(argument.step),
        });
    }
    return isArray(object.type) ? subscripted(object, subscripts) : substring(object, subscripts);
  }

  private async callIntrinsic(intrinsic: Intrinsic, args: readonly Argument[]): Promise<Value> {
    const names = intrinsic.keywords.map((keyword) => keyword.replace('?', ''));
    const usage = new UserError(`Its arguments are (${intrinsic.keywords.join(', ').replace(/(\w+)\?/g, '[$1]')}).`);
    const values = new Array<Value | undefined>(names.length).fill(undefined);
    for (const [position, { keyword, value }] of args.entries()) {
      const index = keyword === undefined ? position : names.indexOf(keyword);
      if (!value || index < 0 || index >= names.length || values[index]) throw usage;
      values[index] = intrinsic.takesAbsent ? dereferenced(await this.value(value)) : await this.operand(value);
    }
    const [first, ...rest] = values;
    if (!first || intrinsic.keywords.some((keyword, index) => !keyword.endsWith('?') && !values[index])) throw usage;
    return intrinsic.compute(first, ...rest);
  }

  private async call(procedure: Value, args: readonly Argument[]): Promise<Value> {
    const die = procedureAt(procedure);
    if (!die || rulesOf(die) !== rulesIn(this.context))
      this.notFortran('This is no Fortran procedure with debug information.');
    const values: Value[] = [];
    for (const { keyword, value } of args) {
      if (keyword || !value) throw new UserError('Give the arguments in order, without keywords.');
      values.push(await this.operand(value));
    }
    return callProcedure(die, procedure, values, this.context);
  }
}
