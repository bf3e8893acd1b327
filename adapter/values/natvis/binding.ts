// An entry as it applies to one class: what its `$T1` and its names of types mean.
import { UserError } from '../../base/errors';
import { remembered } from '../../base/lazy';
import { DW_TAG } from '../../dwarf/constants';
import type { Die } from '../../dwarf/die';
import { kindOfTag } from '../../dwarf/names/name-table';
import { templateParameters } from '../../dwarf/template-parameters';
import { splitQualified } from '../../symbols/name-query';
import type { Debuggee } from '../context';
import { findType, findValue } from '../expression/names';
import { parse } from '../expression/parser';
import type { Syntax, TypeSyntax } from '../expression/syntax';
import { nameOf, typeOf } from '../locations/variables';
import { findMember, withBases } from '../members';
import { builtinTypes } from '../types/builtin';
import { className, completed, ifComplete } from '../types/completion';
import { instancesNamed } from '../types/template-names';
import { arrayOf, elementOrTarget, integerType, pointerTo, qualified, type Type } from '../types/type';
import { Value } from '../value';
import type { Capture, Entry } from './entries';

/** `$T1` is not a name to the parser, so it is respelled. */
const PARAMETER = /\b__T(\d+)\b/g;
/** As in `Qt6Core.dll!QObjectPrivate`. */
const MODULE_PREFIX = /(?<![\w.])[\w.]+\.(dll|exe)!(?!=)/gi;

/** Words that Microsoft's compiler has for types, by their size. */
const SIZED_WORDS: Partial<Record<string, number>> = { __int8: 1, __int16: 2, __int32: 4, __int64: 8 };
const CHARACTER_WORDS: Partial<Record<string, number>> = { char8_t: 1, char16_t: 2, char32_t: 4, wchar_t: 4 };

export class Binding {
  /** Its `Expand` has been tried on an object. */
  isProven = false;
  private readonly parsed = new Map<string, Syntax>();
  private readonly types = new Map<string, Type | undefined>();
  /** The class and its bases, as objects with no place. */
  private readonly parts: Value[];

  constructor(
    readonly entry: Entry,
    private readonly captures: readonly Capture[],
    readonly type: Type,
    private readonly debuggee: Debuggee,
  ) {
    this.parts = [...withBases(Value.at(debuggee, type, 0n), 'everywhere')];
  }

  /** `isVariable` tells the names that an element has declared. */
  syntax(text: string, isVariable: (name: string) => boolean): Syntax {
    return remembered(this.parsed, text, () => {
      const source = text
        .replace(MODULE_PREFIX, '')
        .replace(/\$T(\d+)/g, '__T$1')
        .replace(/\bunsigned __int64\b/g, 'unsigned long long');
      const isMember = (name: string) => ifComplete(() => findMember(this.parts[0], name, 'everywhere'));
      const { syntax, count } = parse(source, (name) => !isVariable(name) && !isMember(name) && !!this.typeNamed(name));
      if (count) throw new UserError('A count has no meaning here.');
      return syntax;
    });
  }

  /** The template argument that a name such as `$T1` stands for. */
  captureNamed(name: string): Capture | undefined {
    const number = /^__T(\d+)$/.exec(name)?.[1];
    if (number === undefined) return undefined;
    const capture = this.captures[Number(number) - 1] as Capture | undefined;
    if (!capture) throw new UserError(`${this.entry.pattern} gives no $T${number}.`);
    return capture;
  }

  typeNamed(name: string): Type | undefined {
    return remembered(this.types, name, () => {
      const capture = this.captureNamed(name);
      if (capture)
        return /^[-\d(']|^(true|false)$/.test(capture.text)
          ? undefined
          : (capture.type ?? this.typeSpelled(capture.text));
      const builtin = builtinTypes(this.debuggee.architecture);
      const size = SIZED_WORDS[name] ?? CHARACTER_WORDS[name];
      if (typeof size === 'number')
        return integerType(name, size, name in SIZED_WORDS, name in SIZED_WORDS ? undefined : 'character');
      const known = builtin.fromKeywords([name]) ?? builtin.fromName(name.replace(/^std::/, ''));
      return known ?? this.declaredType(this.spelledOut(name)) ?? this.guessedType(name);
    });
  }

  typeSpelled(text: string): Type {
    const syntax = this.syntax(`static_cast<${text} >(0)`, () => false);
    if (syntax.kind !== 'cast') throw new UserError(`"${text}" is not a type.`);
    return this.resolve(syntax.type, () => {
      throw new UserError(`"${text}" is not a type.`);
    });
  }

  resolve(syntax: TypeSyntax, evaluate: (operand: Syntax) => Value): Type {
    const { architecture } = this.debuggee;
    if (syntax.kind === 'typeof') return evaluate(syntax.operand).type;
    if (syntax.kind === 'keywords' || syntax.kind === 'named') {
      const name = syntax.kind === 'named' ? syntax.name : syntax.words.join(' ');
      const type =
        syntax.kind === 'named' ? this.typeNamed(name) : builtinTypes(architecture).fromKeywords(syntax.words);
      if (!type) throw new UserError(`No type is named "${this.spelledOut(name)}".`);
      return type;
    }
    const inner = this.resolve(syntax.inner, evaluate);
    if (syntax.kind === 'qualified') return qualified(inner, syntax.qualifier);
    if (syntax.kind === 'pointer') return { ...pointerTo(inner, architecture.wordSize), reference: syntax.reference };
    if (syntax.kind === 'function')
      return { kind: 'function', size: 1, result: inner, parameters: [], rest: 'unknown' };
    const count = syntax.count && Number(BigInt.asUintN(32, evaluate(syntax.count).integer()));
    return arrayOf(completed(inner, 'everywhere'), count);
  }

  /** An enumerator, a static member of another class, or a global. */
  valueNamed(written: string): Value | undefined {
    const context = { debuggee: this.debuggee };
    const name = this.spelledOut(written);
    const inClass = this.declarations().flatMap((die) =>
      die.tag === DW_TAG.enumeration_type ? typeOf(die, context) : [],
    );
    for (const type of inClass) {
      const enumerator = type.kind === 'integer' && type.enumerators?.().find((candidate) => candidate.name === name);
      if (enumerator) return Value.ofInteger(this.debuggee, type, enumerator.value);
    }
    for (const full of this.fullNames(name)) {
      const value = findValue(full, context);
      if (value) return value;
    }
    return undefined;
  }

  spelledOut(name: string): string {
    return name.replace(PARAMETER, (parameter) => this.captureNamed(parameter)?.text ?? '');
  }

  private declarations(): Die[] {
    return this.parts.flatMap(({ type }) => (type.kind === 'struct' ? (type.info?.die.children() ?? []) : []));
  }

  /** What a name may be short for, from the class's own scope outwards. */
  private fullNames(name: string): string[] {
    if (name.startsWith('::')) return [name];
    const scopes = splitQualified(className(this.type));
    return [...scopes.map((_, index) => [...scopes.slice(0, scopes.length - index), name].join('::')), `::${name}`];
  }

  /**
   * Compilers leave out a typedef that no variable uses, such as `QHash::Node`. A member's class may have been given
   * it as a template parameter of the same name.
   */
  private guessedType(name: string): Type | undefined {
    const members = this.parts.flatMap(({ type }) => (type.kind === 'struct' ? (type.layout?.().members ?? []) : []));
    const parameters = members.flatMap(({ type }) => {
      const held = elementOrTarget(type) ?? type;
      return held.kind === 'struct' && held.info ? templateParameters(held.info.die) : [];
    });
    const found = parameters.filter((die) => die.tag === DW_TAG.template_type_parameter && die.name === name);
    const types = new Set(found.map((die) => typeOf(die.type, { debuggee: this.debuggee })));
    return types.size === 1 ? { ...[...types][0], doubt: 'type guessed' } : undefined;
  }

  /** The class's own unit is tried first, since that needs no index and has the definition that the class saw. */
  private declaredType(name: string): Type | undefined {
    const { debuggee, type } = this;
    const context = { debuggee };
    const member = this.declarations().find((die) => die.name === name && kindOfTag(die.tag) === 'type');
    if (member) return typeOf(member, context);
    const self = this.parts.find((part) => splitQualified(className(part.type)).at(-1)?.replace(/<.*/s, '') === name);
    if (self) return self.type;
    const unit = type.kind === 'struct' ? type.info?.die.unit : undefined;
    const search = (text: string) => (unit ? debuggee.modules.names.findInUnit('type', text, unit) : []);
    for (const full of this.fullNames(name)) {
      for (const die of instancesNamed(full, search, (found) => nameOf(found, debuggee))) return typeOf(die, context);
    }
    for (const full of this.fullNames(name)) {
      const found = findType(full, context);
      if (found) return found;
    }
    return undefined;
  }
}
