// Natvis expressions: C++ in the scope of an object. They are evaluated while a row is made, so they never run code.
import { UserError } from '../../base/errors';
import { Unknown } from '../../base/unknown';
import type { Element } from '../../binary/xml';
import { accessorFor, dereference, element, innerValue } from '../expression/access';
import { iteratorOperation } from '../expression/accessors';
import { countingMethod } from '../expression/calls';
import { addressOf, convert, integerOf, isTrue, scalar } from '../expression/conversions';
import { characterLiteral, keywordLiteral, numberLiteral, stringLiteral } from '../expression/literals';
import { declaredMember } from '../expression/member-lookup';
import { arithmetic, COMPARISONS, order, unaryArithmetic } from '../expression/operators';
import type { ArithmeticOperator, ComparisonOperator, Syntax, SyntaxOf, TypeSyntax } from '../expression/syntax';
import { Corrupt } from '../formatters/contents';
import { referent } from '../members';
import { alignmentOf } from '../types/alignment';
import { builtinTypes } from '../types/builtin';
import { completed } from '../types/completion';
import { typeName } from '../types/spelling';
import type { Type } from '../types/type';
import { Value } from '../value';
import type { Binding } from './binding';
import { builtinIntrinsic } from './builtin-intrinsics';
import { childrenNamed, flagOf } from './entries';
import { BrokenEntry, type Budget, within } from './failures';

/** What an expression needs from the session's visualizers. */
export interface Host {
  readonly budget: Budget;
  /** One for each entry that fits an object, best first. */
  scopesOf(object: Value): Scope[];
  /** An object as the entries show it in a named view. */
  inView(object: Value, view: string): Value;
  warn(binding: Binding, error: unknown): void;
}

export class Scope {
  constructor(
    readonly host: Host,
    readonly binding: Binding,
    readonly object: Value,
    readonly view?: string,
    private readonly variables = new Map<string, Value>(),
    /** In a list or a tree, the node whose members come before the object's. */
    private readonly node?: Value,
  ) {}

  /** A copy, which later assignments do not affect. */
  with(variables: Record<string, Value> = {}, node = this.node): Scope {
    const all = new Map([...this.variables, ...Object.entries(variables)]);
    return new Scope(this.host, this.binding, this.object, this.view, all, node);
  }

  /** With `$i`. */
  atIndex(index: number): Scope {
    return this.with({ $i: this.integer(builtinTypes(this.object.debuggee.architecture).difference, index) });
  }

  /** Of the element's text, unless other text is given. */
  value(source: Element, text = source.text): Value {
    return within(source, () => this.compute(this.binding.syntax(text, (name) => this.variables.has(name))));
  }

  /** Whether an element's `Condition` holds, and it belongs to this view. */
  applies(source: Element): boolean {
    const { Condition, IncludeView, ExcludeView } = source.attributes;
    const lists = (views: string) => views.split(';').some((view) => view.trim() === this.view);
    if ((IncludeView && !lists(IncludeView)) || (ExcludeView && lists(ExcludeView))) return false;
    return !Condition?.trim() || within(source, () => isTrue(this.value(source, Condition)));
  }

  /** What `use` makes of an element, or nothing if it does not apply or is `Optional` and broken. */
  ifApplies<T>(source: Element, use: (source: Element) => T): T | undefined {
    this.host.budget.step();
    try {
      return this.applies(source) ? within(source, () => use(source)) : undefined;
    } catch (error) {
      if (error instanceof BrokenEntry && flagOf(source, 'Optional')) return undefined;
      throw error;
    }
  }

  /** The same for the first child of this name that applies. */
  first<T>(parent: Element, name: string, use: (source: Element) => T): T | undefined {
    for (const child of childrenNamed(parent, name)) {
      const result = this.ifApplies(child, use);
      if (result !== undefined) return result;
    }
    return undefined;
  }

  private integer(type: Type, number: number | bigint | boolean): Value {
    return Value.ofInteger(this.object.debuggee, type, BigInt(number));
  }

  private boolean(truth: boolean): Value {
    return this.integer(builtinTypes(this.object.debuggee.architecture).bool, truth);
  }

  private type(syntax: TypeSyntax): Type {
    return this.binding.resolve(syntax, (operand) => this.compute(operand));
  }

  private compute(syntax: Syntax): Value {
    this.host.budget.step();
    const { debuggee } = this.object;
    switch (syntax.kind) {
      case 'number':
        return numberLiteral(debuggee, syntax.text);
      case 'character':
        return characterLiteral({ debuggee }, syntax.text);
      case 'string':
        return stringLiteral({ debuggee }, syntax.text);
      case 'name':
        return referent(this.named(syntax.name));
      case 'dollar':
        return this.named(`$${syntax.name}`);
      case 'unary':
        return this.unary(syntax);
      case 'binary':
        return this.binary(syntax);
      case 'conditional':
        return this.compute(isTrue(this.compute(syntax.condition)) ? syntax.ifTrue : syntax.ifFalse);
      case 'assignment':
        return this.assignment(syntax);
      case 'member':
        return referent(this.member(this.objectOf(syntax), syntax.member.name));
      case 'index':
        return element(this.compute(syntax.object), this.compute(syntax.index), false);
      case 'call':
        return this.call(syntax);
      case 'cast':
        return convert(this.compute(syntax.operand), this.type(syntax.type), syntax.style);
      case 'sizeof':
      case 'alignof': {
        const type = completed(this.type(syntax.type), 'everywhere');
        const measure = syntax.kind === 'sizeof' ? type.size : alignmentOf(type, debuggee.architecture, 'everywhere');
        return this.integer(builtinTypes(debuggee.architecture).size, measure);
      }
      default:
        throw new UserError('A visualizer cannot use this kind of expression.');
    }
  }

  private named(name: string): Value {
    const { object, node, binding } = this;
    const { debuggee } = object;
    if (name === 'this') return pointerToObject(node ?? object);
    const capture = binding.captureNamed(name);
    if (capture) return this.compute(binding.syntax(capture.text, () => false));
    const found =
      this.variables.get(name) ??
      keywordLiteral(debuggee, name) ??
      (node && declaredMember(node, name, { debuggee })) ??
      declaredMember(object, binding.spelledOut(name), { debuggee }) ??
      (name.startsWith('$') ? undefined : binding.valueNamed(name));
    if (!found) throw new UserError(`Nothing is named "${binding.spelledOut(name)}" here.`);
    return found;
  }

  private objectOf({ object, arrow }: SyntaxOf<'member'>): Value {
    const value = this.compute(object);
    return arrow || value.type.kind === 'pointer' ? (innerValue(value) ?? value) : value;
  }

  private member(object: Value, written: string): Value {
    const name = this.binding.spelledOut(written);
    const found = declaredMember(object, name, { debuggee: object.debuggee });
    if (found) return found;
    throw new UserError(`${typeName(completed(object.type, 'everywhere'))} has no member "${name}".`);
  }

  private unary({ operator, operand }: SyntaxOf<'unary'>): Value {
    if (operator === '*' && operand.kind === 'name' && operand.name === 'this') return this.node ?? this.object;
    const value = this.compute(operand);
    if (operator === '!') return this.boolean(!isTrue(value));
    if (operator === '&') return addressOf(value);
    return operator === '*' ? dereference(value) : unaryArithmetic(operator, value);
  }

  private binary({ operator, left, right }: SyntaxOf<'binary'>): Value {
    const a = this.compute(left);
    if (operator === '&&') return this.boolean(isTrue(a) && isTrue(this.compute(right)));
    if (operator === '||') return this.boolean(isTrue(a) || isTrue(this.compute(right)));
    if (operator === '@') throw new UserError('A visualizer writes an array as pointer,[count].');
    const b = this.compute(right);
    const ofIterators = iteratorOperation(operator, a, b);
    if (ofIterators instanceof Value) return ofIterators;
    if (operator in COMPARISONS)
      return this.boolean(COMPARISONS[operator as ComparisonOperator](ofIterators ?? order(a, b)));
    return calculate(operator as ArithmeticOperator, a, b);
  }

  private assignment({ operator, target, source, givesOldValue }: SyntaxOf<'assignment'>): Value {
    const old = target.kind === 'name' ? this.variables.get(target.name) : undefined;
    if (!old || target.kind !== 'name') throw new UserError('A visualizer can assign only to its own variables.');
    const given = operator ? calculate(operator, old, this.compute(source)) : this.compute(source);
    // One that starts as 0 or nullptr takes the type of the pointer that it is given.
    const keepsType = old.type.kind === given.type.kind && old.type.kind !== 'pointer' && old.type.kind !== 'struct';
    const value = keepsType ? convert(given, old.type, 'c') : given;
    this.variables.set(target.name, value);
    return givesOldValue ? old : value;
  }

  private call({ callee, args }: SyntaxOf<'call'>): Value {
    const values = args.map((argument) => this.compute(argument));
    if (callee.kind === 'member') return this.method(this.objectOf(callee), callee.member.name, values);
    if (callee.kind !== 'name') throw new UserError('A visualizer cannot call functions.');
    const { name } = callee;
    const result = this.intrinsic(name, values) ?? builtinIntrinsic(name, values, this.host.budget);
    if (result) return result;
    // A cast in the form `char(code)`.
    const type = values.length === 1 ? this.binding.typeNamed(name) : undefined;
    return type ? convert(values[0], type, 'c') : this.method(this.node ?? this.object, name, values);
  }

  private method(object: Value, name: string, args: Value[]): Value {
    for (const scope of this.host.scopesOf(object)) {
      const result = scope.intrinsic(name, args);
      if (result) return result;
    }
    const result =
      accessorFor(object, name, args.length)?.(...args) ??
      (args.length === 0 ? countingMethod(object, name) : undefined);
    if (!result) throw new UserError(`No intrinsic is named "${name}", and a visualizer cannot call functions.`);
    return result;
  }

  /** Of several with one name, the first that takes these arguments and is not broken. */
  private intrinsic(name: string, args: readonly Value[]): Value | undefined {
    const { binding, host } = this;
    let failure: BrokenEntry | undefined;
    for (const source of binding.entry.intrinsics) {
      const parameters = source.attributes.Name === name ? childrenNamed(source, 'Parameter') : undefined;
      if (parameters?.length !== args.length) continue;
      try {
        const variables = parameters.map((parameter, index) => {
          const { Name = '', Type } = parameter.attributes;
          return [Name, within(parameter, () => this.converted(args[index], Type))] as const;
        });
        const inner = new Scope(host, binding, this.object, this.view, new Map(variables));
        const { Expression = '', ReturnType } = source.attributes;
        return within(source, () =>
          host.budget.nested(() => this.converted(inner.value(source, Expression), ReturnType)),
        );
      } catch (error) {
        if (!(error instanceof BrokenEntry)) throw error;
        failure ??= error;
      }
    }
    if (failure) throw failure;
    return undefined;
  }

  private converted(value: Value, type: string | undefined): Value {
    return type?.trim() ? convert(value, this.binding.typeSpelled(type), 'c') : value;
  }
}

/** An object that the optimiser keeps in registers has no address, but can still be pointed to. */
function pointerToObject(object: Value): Value {
  if (object.address !== undefined) return addressOf(object);
  const { debuggee } = object;
  const { type, storage } = addressOf(Value.at(debuggee, object.type, 0n));
  const read = () => object.missing ?? Unknown.optimizedOut;
  return new Value(debuggee, type, { byteOrder: storage.byteOrder, read, referentOf: () => object });
}

/** An object whose constructor has not run may hold any divisor, which is no fault of the entry. */
function calculate(operator: ArithmeticOperator, left: Value, right: Value): Value {
  const divisor = operator === '/' || operator === '%' ? scalar(right) : undefined;
  if (divisor?.type.kind === 'integer' && integerOf(divisor) === 0n)
    throw new Corrupt('its visualizer divides by zero');
  return arithmetic(operator, left, right);
}
