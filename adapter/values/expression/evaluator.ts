import { UserError } from '../../base/errors';
import { closestWord } from '../../base/spelling';
import { attempt } from '../../base/unknown';
import type { Context } from '../context';
import { rulesIn } from '../languages';
import { referent } from '../members';
import { dollarNames, dollarValue } from '../registers';
import { alignmentOf } from '../types/alignment';
import { builtinTypes } from '../types/builtin';
import { completed } from '../types/completion';
import type { Type } from '../types/type';
import { checkSized, Value } from '../value';
import { accessorFor, dereference, element, innerValue, member, repeated } from './access';
import { type Accessor, iteratorOperation, prefersCall } from './accessors';
import { assign } from './assignment';
import { call, type Callee, calleeOf, checkCallsArePossible, chooseCallee, countingMethod, methodsOf } from './calls';
import { addressOf, commonType, convert, integerOf, isTrue, scalar } from './conversions';
import { located, unknownName } from './failures';
import { characterLiteral, keywordLiteral, numberLiteral, stringLiteral } from './literals';
import { declaredMember } from './member-lookup';
import { findFunctions, findValue, thisObject } from './names';
import { offsetOf } from './offset-of';
import { arithmetic, COMPARISONS, order, unaryArithmetic } from './operators';
import {
  type ArithmeticOperator,
  type ComparisonOperator,
  ExpressionError,
  type Span,
  type Syntax,
  type SyntaxOf,
  type TypeSyntax,
} from './syntax';
import { resolveType } from './type-names';

const isNumber = ({ type }: Value) => type.kind === 'integer' || type.kind === 'float';
const isZero = (syntax: Syntax) => syntax.kind === 'number' && syntax.text === '0';

/** A register is unsigned and so never below 0. Whoever asks that means its sign. */
function withSign(value: Value): Value {
  const { type } = value;
  return type.kind === 'integer' && type.style === 'register' ? value.part({ ...type, signed: true }) : value;
}

/** What is computed from a guess is a guess. */
function computedFrom(operands: readonly Value[], result: Value): Value {
  return operands.some(({ type }) => type.guessed) ? result.part({ ...result.type, guessed: true }) : result;
}

export class Evaluator {
  /** The first that any operand was subject to, and so the result is. */
  private doubt?: string;

  constructor(
    private readonly text: string,
    private readonly context: Context,
    /** Under `sizeof`, nothing is called or assigned, and no value has to be known. */
    private readonly typesOnly = false,
  ) {}

  async value(syntax: Syntax): Promise<Value> {
    try {
      const value = await this.compute(syntax);
      this.doubt ??= value.doubt;
      return value.doubted(this.doubt);
    } catch (error) {
      throw located(error, this.text, syntax);
    }
  }

  async truth(syntax: Syntax): Promise<boolean> {
    const value = await this.operand(syntax);
    return this.at(syntax, () => isTrue(value));
  }

  private at<T>(span: Span, compute: () => T, subject = span): T {
    try {
      return compute();
    } catch (error) {
      throw located(error, this.text, span, subject);
    }
  }

  /** A value for an operator. A scalar is read now, so that a failure names it and a later call cannot change it. */
  private async operand(syntax: Syntax): Promise<Value> {
    const value = await this.value(syntax);
    return this.at(syntax, () => this.loaded(value));
  }

  private loaded(operand: Value): Value {
    const value = referent(operand);
    const { type, debuggee } = value;
    if ((!isNumber(value) && type.kind !== 'pointer') || value.isImplicitPointer) return value;
    // A narrow bit-field is promoted by its width, which a copy would forget.
    const promotes = value.bits && value.bits.size < builtinTypes(debuggee.architecture).int.size * 8;
    const copyType = promotes ? builtinTypes(debuggee.architecture).int : type;
    return Value.ofInteger(
      debuggee,
      copyType,
      this.typesOnly ? (attempt(() => value.integer()) ?? 0n) : value.integer(),
    );
  }

  private async compute(syntax: Syntax): Promise<Value> {
    const { context } = this;
    const { debuggee } = context;
    const { compute } = rulesIn(context);
    const inLanguage = compute && (await compute(syntax, (part) => this.value(part), context));
    if (inLanguage) return inLanguage;
    switch (syntax.kind) {
      case 'number':
        return numberLiteral(debuggee, syntax.text);
      case 'character':
        return characterLiteral(context, syntax.text);
      case 'string':
        return stringLiteral(context, syntax.text);
      case 'name':
        return (
          keywordLiteral(debuggee, syntax.name) ?? findValue(syntax.name, context) ?? unknownName(syntax.name, context)
        );
      case 'dollar':
        return dollarValue(syntax.name, context) ?? this.unknownRegister(syntax.name);
      case 'unary':
        return this.unary(syntax);
      case 'binary':
        return this.binary(syntax);
      case 'conditional':
        return this.conditional(syntax);
      case 'assignment':
        return this.assignment(syntax);
      case 'member': {
        const object = await this.objectOf(syntax);
        return this.at(syntax.member, () => member(object, syntax.member.name, context), syntax.object);
      }
      case 'index': {
        const [object, index] = [await this.operand(syntax.object), await this.operand(syntax.index)];
        const own = syntax.byPosition ? undefined : rulesIn(context).element?.(object, index);
        return own ?? element(object, index, syntax.byPosition);
      }
      case 'call':
        return this.call(syntax);
      case 'cast':
        return this.cast(syntax);
      case 'sizeof':
      case 'alignof':
        return this.measure(syntax);
      case 'offsetof':
        return this.offsetOf(syntax);
    }
  }

  private unknownRegister(name: string): never {
    if (!this.context.frame) throw new UserError('Select a frame to read its registers.');
    if (name === '_siginfo') throw new UserError('There is no $_siginfo, because no signal stopped the program.');
    const guess = closestWord(name, dollarNames(this.context));
    throw new UserError(`This thread has no register $${name}.${guess ? ` Did you mean $${guess}?` : ''}`);
  }

  private boolean(truth: boolean): Value {
    const { debuggee } = this.context;
    const { bool, int } = builtinTypes(debuggee.architecture);
    return Value.ofInteger(debuggee, rulesIn(this.context).hasBool ? bool : int, BigInt(truth));
  }

  private async unary({ operator, operand }: SyntaxOf<'unary'>): Promise<Value> {
    if (operator === '!') return this.boolean(!(await this.truth(operand)));
    if (operator === '&') return addressOf(referent(await this.value(operand)));
    const value = await this.operand(operand);
    return operator === '*' ? dereference(value) : computedFrom([value], unaryArithmetic(operator, value));
  }

  private async binary({ operator, left, right }: SyntaxOf<'binary'>): Promise<Value> {
    if (operator === '&&') return this.boolean((await this.truth(left)) && (await this.truth(right)));
    if (operator === '||') return this.boolean((await this.truth(left)) || (await this.truth(right)));
    if (operator === '@') return repeated(await this.value(left), await this.operand(right));
    let [a, b] = [await this.operand(left), await this.operand(right)];
    if ((operator === '<' || operator === '>=') && isZero(right)) a = withSign(a);
    if ((operator === '>' || operator === '<=') && isZero(left)) b = withSign(b);
    const ofIterators = iteratorOperation(operator, a, b);
    if (ofIterators instanceof Value) return ofIterators;
    if (operator in COMPARISONS)
      return this.boolean(COMPARISONS[operator as ComparisonOperator](ofIterators ?? order(a, b)));
    const [first, second] = [this.at(left, () => scalar(a)), this.at(right, () => scalar(b))];
    // Any operator takes 1 on its right.
    const safe = this.typesOnly ? Value.ofInteger(a.debuggee, second.type, 1n) : second;
    return computedFrom([first, second], arithmetic(operator as ArithmeticOperator, first, safe));
  }

  private async conditional({ condition, ifTrue, ifFalse }: SyntaxOf<'conditional'>): Promise<Value> {
    const [taken, other] = (await this.truth(condition)) ? [ifTrue, ifFalse] : [ifFalse, ifTrue];
    const value = referent(await this.value(taken));
    if (!isNumber(value)) return value;
    // The other branch gives its type, unless it is the very thing that the condition guards against.
    const untaken = await this.unevaluated(other).catch((error: unknown) => {
      if (error instanceof ExpressionError) return value;
      throw error;
    });
    const keepsType = !isNumber(untaken) || untaken.type === value.type;
    return keepsType ? value : convert(this.loaded(value), commonType(value, untaken), 'c');
  }

  private async unevaluated(syntax: Syntax): Promise<Value> {
    const value = await new Evaluator(this.text, this.context, true).value(syntax);
    return value.type.kind === 'pointer' && value.type.reference ? value.part(value.type.target) : value;
  }

  private async assignment({ operator, target, source, givesOldValue }: SyntaxOf<'assignment'>): Promise<Value> {
    // The source comes first: a call in it may run the target, and the place is then found afresh.
    const given = await this.operand(source);
    const place = await this.value(target);
    if (this.typesOnly) return place;
    const old = operator && this.at(target, () => this.loaded(place));
    assign(place, old ? arithmetic(operator, old, given) : given, this.context);
    return old && givesOldValue ? old : place;
  }

  private async objectOf({ object, arrow }: SyntaxOf<'member'>): Promise<Value> {
    const value = await this.value(object);
    return this.at(object, () => {
      const plain = referent(value);
      if (!arrow && plain.type.kind !== 'pointer') return plain;
      return innerValue(this.loaded(plain)) ?? plain;
    });
  }

  private async cast({ type, operand, style }: SyntaxOf<'cast'>): Promise<Value> {
    const target = await this.type(type);
    if (operand.kind === 'call') return convert(await this.call(operand, target), target, style);
    const value = await this.value(operand);
    const keepsPlace =
      value.type.guessed ||
      !['integer', 'float', 'pointer'].includes(target.kind) ||
      (target.kind === 'pointer' && target.reference);
    return convert(keepsPlace ? value : this.at(operand, () => this.loaded(value)), target, style);
  }

  private async measure({ kind, type: syntax }: SyntaxOf<'sizeof' | 'alignof'>): Promise<Value> {
    const { debuggee } = this.context;
    const named = await this.type(syntax);
    const type = completed(named.kind === 'pointer' && named.reference ? named.target : named, 'everywhere');
    checkSized(type);
    this.doubt ??= type.doubt;
    const result = kind === 'sizeof' ? type.size : alignmentOf(type, debuggee.architecture, 'everywhere');
    return Value.ofInteger(debuggee, builtinTypes(debuggee.architecture).size, BigInt(result));
  }

  private async offsetOf({ type, steps }: SyntaxOf<'offsetof'>): Promise<Value> {
    const path: (string | bigint)[] = [];
    for (const step of steps) path.push(typeof step === 'string' ? step : integerOf(await this.operand(step)));
    return offsetOf(await this.type(type), path, this.context.debuggee);
  }

  /** `castTo` gives a result type to a function that has no debug information. */
  private async call({ callee, args }: SyntaxOf<'call'>, castTo?: Type): Promise<Value> {
    const { context } = this;
    const object = callee.kind === 'member' ? await this.objectOf(callee) : undefined;
    const accessor = this.accessor(callee, object, args.length);
    if (accessor) return accessor(...(await this.argumentValues(args)));
    const counted =
      object && callee.kind === 'member' && args.length === 0 && countingMethod(object, callee.member.name);
    if (counted) return counted;
    if (!this.typesOnly) checkCallsArePossible(context);

    const candidates = await this.callees(callee, object);
    const values = await this.argumentValues(args);
    const name = this.text.slice(callee.start, callee.end);
    let chosen = chooseCallee(name, candidates, values);
    if (castTo && chosen.type.guessed) chosen = { ...chosen, type: { ...chosen.type, result: castTo } };
    return this.typesOnly ? Value.at(context.debuggee, chosen.type.result, 0n) : call(name, chosen, values, context);
  }

  private async argumentValues(args: readonly Syntax[]): Promise<Value[]> {
    const values: Value[] = [];
    for (const argument of args) values.push(referent(await this.value(argument)));
    return values;
  }

  /** What answers a call without running code, as for `names.at(1)` or `matrix(1, 2)`. */
  private accessor(callee: Syntax, object: Value | undefined, argumentCount: number): Accessor | undefined {
    const { context } = this;
    let called = callee.kind === 'name' ? findValue(callee.name, context) : undefined;
    if (object && callee.kind === 'member') {
      const { name } = callee.member;
      const method = prefersCall(object, name, context) ? undefined : accessorFor(object, name, argumentCount);
      if (method) return method;
      called = declaredMember(object, name, context);
    }
    return called && accessorFor(referent(called), 'operator()', argumentCount);
  }

  private async callees(callee: Syntax, object: Value | undefined): Promise<Callee[]> {
    const { context } = this;
    if (callee.kind === 'member' && object) {
      const methods = methodsOf(object, callee.member.name);
      return methods.length > 0
        ? methods
        : [this.at(callee.member, () => calleeOf(member(object, callee.member.name, context)))];
    }
    const self = callee.kind === 'name' ? thisObject(context) : undefined;
    const methods =
      self && callee.kind === 'name' && !declaredMember(self, callee.name, context) ? methodsOf(self, callee.name) : [];
    if (methods.length > 0) return methods;
    const value = await this.value(callee);
    const overloads =
      callee.kind === 'name' && value.type.kind === 'function' ? findFunctions(callee.name, context) : [];
    return (overloads.length > 0 ? overloads : [value]).map((overload) => this.at(callee, () => calleeOf(overload)));
  }

  type(syntax: TypeSyntax): Promise<Type> {
    return resolveType(syntax, this.text, this.context, {
      typeOf: async (operand) => (await this.unevaluated(operand)).type,
      evaluate: (operand) => new Evaluator(this.text, this.context).operand(operand),
    });
  }
}
