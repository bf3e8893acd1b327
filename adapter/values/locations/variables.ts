// From a variable's entry to its value in a frame.
import { UserError } from '../../base/errors';
import { Unknown, UnknownError } from '../../base/unknown';
import { encodeInteger } from '../../binary/integers';
import type { Memory } from '../../binary/memory';
import type { Attribute } from '../../dwarf/attribute';
import { DW_AT, DW_TAG } from '../../dwarf/constants';
import type { Die, Expression } from '../../dwarf/die';
import type { EntryValueQuery, ExpressionContext, StackType } from '../../dwarf/expression/context';
import { evaluateLocation, evaluateValue } from '../../dwarf/expression/evaluate';
import { qualifiedName } from '../../dwarf/qualified-names';
import type { Unit } from '../../dwarf/unit';
import { demangle } from '../../symbols/demangle';
import { moduleOf } from '../../symbols/module';
import type { ModuleSymbol } from '../../symbols/module-symbols';
import type { Context, Debuggee } from '../context';
import { rulesOf } from '../languages';
import { constantStorage, memoryStorage, type Storage, unknownStorage } from '../storage';
import { TypeReader } from '../types/from-dwarf';
import { guessedData } from '../types/guessed';
import { undecidedStructType } from '../types/struct-types';
import { instancesNamed } from '../types/template-names';
import { pointerTo, type Type } from '../types/type';
import { Value } from '../value';
import type { Binding } from './binding';
import { passedValue } from './entry-values';
import { registerOperand, storageAt } from './places';
import { offsetInBlock, threadLocalAddress } from './thread-locals';

/** How many other variables, frame bases and callers one location may depend on. */
const MAX_LOCATION_DEPENDENCIES = 256;
const MAX_CONSTANT_SIZE = 1 << 16;

export function variableValue(die: Die, context: Context): Value {
  const rules = rulesOf(die);
  const described = new Locator(context).variable(die).doubted(rules.doubt);
  const value = rules.variable?.(described, die, context) ?? described;
  if (value.type.kind !== 'array' || !value.type.packed) return value;
  const { withLaneSize } = require('../predicate-lanes') as typeof import('../predicate-lanes');
  return withLaneSize(value, die, context, (other) => typeOf(other.type, context));
}

/** Where its entry puts a variable, whatever its language makes of that. */
export function variableAddress(die: Die, context: Context): bigint | undefined {
  return new Locator(context).variable(die).address;
}

export function typeOf(die: Die | undefined, context: Context): Type {
  return new Locator(context).types.read(die);
}

/** Qualified, and with template arguments. */
export function nameOf(die: Die, debuggee: Debuggee): string | undefined {
  return new Locator({ debuggee }).types.nameOf(die);
}

/** `-g1` leaves a variable out of its namespace, and then only its symbol has the whole name. */
export function variableName(die: Die, debuggee: Debuggee): string | undefined {
  return !die.type && die.linkageName ? demangle(die.linkageName) : nameOf(die, debuggee);
}

/** An address that the frame's function computes, such as its frame base. */
export function frameAttribute(name: number, context: Context): bigint | undefined {
  const code = context.frame?.subprogram;
  return code && new Locator(context).dynamicNumber(code, name);
}

/** What `DW_OP_push_object_address` gives, and the memory in which that address holds the object. */
export interface DescribedObject {
  readonly address: bigint;
  readonly memory: Memory;
}

/** An attribute of an object's type that is a variable or an expression. */
export function computedAttribute(
  die: Die,
  name: number,
  context: Context,
  object: DescribedObject,
  pushed?: bigint,
): bigint | Unknown {
  return new Locator(context, undefined, object).computed(die, name, pushed);
}

/** One that is a variable, or the location of an integer of this type. */
export function storedAttribute(
  die: Die,
  name: number,
  type: Type,
  context: Context,
  object: DescribedObject,
): bigint | Unknown {
  return new Locator(context, undefined, object).stored(die, name, type);
}

/** A structure whose name has several definitions. */
export function undecidedType(die: Die, { debuggee }: Context): Type {
  return undecidedStructType(die, new Locator({ debuggee }).types);
}

/** The storage of an ELF symbol, which may be thread-local. */
export function symbolStorage(symbol: ModuleSymbol, context: Context): Storage {
  const address =
    symbol.kind === 'thread-local' ? threadLocalAddress(symbol.module, symbol.address, context) : symbol.pointer;
  return address instanceof Unknown ? unknownStorage(address) : memoryStorage(context.debuggee.memory, address);
}

/** A variable that is only declared here, such as a static member. */
export function declaredValue(die: Die, context: Context): Value {
  const { debuggee } = context;
  const own = variableValue(die, context);
  if (own.missing !== Unknown.optimizedOut) return own;
  const search = (name: string) => debuggee.modules.names.find('variable', name, die);
  for (const definition of instancesNamed(nameOf(die, debuggee) ?? '', search, (found) => nameOf(found, debuggee))) {
    // Another file's `static` of the same name is another variable.
    if (definition.unit === die.unit || definition.flag(DW_AT.external)) return variableValue(definition, context);
  }
  // A linker script may define it, as it does a chip's registers.
  const symbol = die.flag(DW_AT.external) ? moduleOf(die).symbols.variableNamed(die.name ?? '') : undefined;
  const isGlobal = die.parent?.tag === DW_TAG.compile_unit;
  return isGlobal && symbol?.kind === 'label' && !symbol.isLocal ? Value.at(debuggee, own.type, symbol.address) : own;
}

const binding = () => require('./binding') as typeof import('./binding');

function stackType(type: Type): StackType {
  const { kind, size } = type;
  if (kind === 'float') return { kind, size, format: type.format };
  return { size, kind: kind === 'integer' && type.signed ? 'signed' : 'unsigned' };
}

class Locator {
  readonly types: TypeReader;
  private frameUses = 0;

  constructor(
    private readonly context: Context,
    /** Shared by all that one variable leads to, so that a cycle or a fan of references ends. */
    private readonly budget = { left: MAX_LOCATION_DEPENDENCIES },
    private readonly object?: DescribedObject,
  ) {
    this.types = new TypeReader(context, {
      dynamicNumber: (die, name, inner) => (inner === context ? this : new Locator(inner)).dynamicNumber(die, name),
      staticMember: declaredValue,
    });
  }

  variable(die: Die): Value {
    this.spend();
    const type = this.types.read(die.type);
    const constant = die.own(DW_AT.location) ? undefined : die.attribute(DW_AT.const_value);
    if (constant) return this.constant(constant, type);
    const storage = this.storage(die, type);
    const isUntyped = !die.type && die.tag === DW_TAG.variable;
    return new Value(this.context.debuggee, isUntyped ? this.guessedType(die, storage) : type, storage);
  }

  /** `-g1` gives a variable a place and no type. */
  private guessedType(die: Die, storage: Storage): Type {
    const address = storage.addressOf?.(0, 1);
    const there = address === undefined ? undefined : this.context.debuggee.modules.symbolAt(address);
    const symbol = there?.address === address ? there : undefined;
    return guessedData(
      (
        symbol ??
        moduleOf(die)
          .symbols.named(die.linkageName ?? die.name ?? '')
          .at(0)
      )?.size ?? 0,
    );
  }

  private spend(): void {
    if (this.budget.left-- <= 0) throw new UnknownError(Unknown.optimizedOut);
  }

  private expressionOf(die: Die, attribute: number) {
    const { frame } = this.context;
    return frame ? frame.expressionOf(die, attribute) : die.expression(attribute);
  }

  private storage(die: Die, type: Type): Storage {
    const standIn = this.standIn(die);
    if (typeof standIn === 'bigint') return memoryStorage(this.context.debuggee.memory, standIn);
    if (standIn) return symbolStorage(standIn, this.context);
    const expression = this.expressionOf(die, DW_AT.location);
    if (!expression) return unknownStorage(Unknown.optimizedOut);
    const { frameUses, context } = this;
    const location = evaluateLocation(expression.bytes, this.hooks(expression.unit));
    const inFrame = this.frameUses > frameUses;
    // The linker leaves the variables that it drops at 0.
    const isDropped =
      location.kind === 'memory' &&
      !inFrame &&
      location.address === die.unit.bias &&
      !moduleOf(die).symbolAt(location.address)?.size;
    if (isDropped) return unknownStorage(Unknown.optimizedOut);
    if (location.kind === 'memory' && context.frame?.isOverwritten(location.address))
      return unknownStorage(Unknown.notSaved);
    const pointee = (entry: number) => new Locator(context).variable(expression.unit.entryInSection(entry));
    return storageAt(location, type, { context, inFrame, pointee });
  }

  /** What knows better than the entry where a variable is. */
  private standIn(die: Die): Binding | undefined {
    const name = die.tag === DW_TAG.formal_parameter ? undefined : (die.linkageName ?? die.name);
    if (name === undefined) return undefined;
    const module = moduleOf(die);
    const isExternal = die.flag(DW_AT.external);
    if (die.attribute(DW_AT.location))
      return isExternal && !module.isProgram ? binding().replacementOf(name, module, this.context) : undefined;
    if (!isExternal) return threadLocalSymbol(die, name);
    // A bare name would find an unrelated C variable.
    if (die.linkageName === undefined && qualifiedName(die) !== name) return undefined;
    const isLinked = die.isDeclaration || module.symbols.named(name).length > 0;
    return isLinked ? binding().declaredBinding(name, module, this.context) : undefined;
  }

  private constant(attribute: Attribute, type: Type): Value {
    const { debuggee } = this.context;
    const { byteOrder, wordSize } = debuggee.memory;
    const { block, string, linkAddress, unit } = attribute;
    if (type.size > MAX_CONSTANT_SIZE) return Value.unknown(debuggee, type, Unknown.optimizedOut);
    const bytes =
      string === undefined
        ? block
        : Buffer.concat([Buffer.from(string)], Math.max(type.size, Buffer.byteLength(string) + 1));
    if (!bytes) {
      const number =
        linkAddress === undefined ? (attribute.constant ?? BigInt(attribute.number ?? 0)) : linkAddress + unit.bias;
      return Value.ofBytes(debuggee, type, encodeInteger(number, type.size, byteOrder));
    }
    if (string === undefined || type.kind !== 'pointer') {
      return Value.ofBytes(debuggee, type, type.kind === 'float' ? Buffer.concat([bytes], type.size) : bytes);
    }
    const referentOf = (_: number, target: Type) => new Value(debuggee, target, constantStorage(bytes, byteOrder));
    return new Value(
      debuggee,
      { ...type, ...pointerTo(type.target, wordSize) },
      { ...unknownStorage(Unknown.optimizedOut), referentOf },
    );
  }

  dynamicNumber(die: Die, name: number): bigint | undefined {
    const number = this.computed(die, name);
    return number instanceof Unknown ? undefined : number;
  }

  computed(die: Die, name: number, pushed?: bigint): bigint | Unknown {
    const variable = die.attribute(name)?.reference;
    if (variable) return this.numberIn(variable);
    const expression = this.expressionOf(die, name);
    return expression ? this.evaluate(expression, pushed) : Unknown.optimizedOut;
  }

  stored(die: Die, name: number, type: Type): bigint | Unknown {
    const expression = die.attribute(name)?.reference ? undefined : this.expressionOf(die, name);
    if (!expression) return this.computed(die, name);
    const location = evaluateLocation(expression.bytes, this.hooks(expression.unit));
    const { memory } = this.object ?? this.context.debuggee;
    const pointee = (entry: number) => this.variable(expression.unit.entryInSection(entry));
    const storage =
      location.kind === 'memory'
        ? memoryStorage(memory, location.address)
        : storageAt(location, type, { context: this.context, inFrame: true, pointee });
    const value = new Value(this.context.debuggee, type, storage);
    return value.missing ?? value.integer();
  }

  private numberIn(variable: Die): bigint | Unknown {
    try {
      return this.variable(this.instanceOf(variable)).integer();
    } catch (error) {
      if (error instanceof UnknownError) return error.unknown;
      throw error;
    }
  }

  /** A type that inlined calls share names the abstract variable, and each call has its own instance of that. */
  private instanceOf(variable: Die): Die {
    if (variable.attribute(DW_AT.location)) return variable;
    const blocks = this.context.frame?.scope.blocks ?? [];
    return (
      blocks
        .flatMap((block) => block.children())
        .find((child) => child.tag === variable.tag && child.declaration === variable) ?? variable
    );
  }

  private evaluate({ bytes, unit }: Expression, pushed?: bigint): bigint | Unknown {
    return this.budget.left-- > 0 ? evaluateValue(bytes, this.hooks(unit), pushed) : Unknown.optimizedOut;
  }

  private hooks(unit: Unit): ExpressionContext {
    const { context } = this;
    const { frame } = context;
    const { label, addressSize, referenceSize, bias } = unit;
    const usingFrame = <T>(result: T) => {
      this.frameUses++;
      return result ?? Unknown.optimizedOut;
    };
    return {
      memory: this.object?.memory ?? context.debuggee.memory,
      objectAddress: () => this.object?.address ?? Unknown.optimizedOut,
      label,
      addressSize,
      referenceSize,
      bias,
      register: (number, size) => usingFrame(registerOperand(number, size, context)),
      cfa: () => usingFrame(frame?.cfa),
      frameBase: () => {
        const base = frame?.subprogram && frame.expressionOf(frame.subprogram, DW_AT.frame_base);
        return usingFrame(base && this.evaluate(base));
      },
      threadLocalAddress: (offset) => threadLocalAddress(moduleOf(unit.root()), offsetInBlock(offset, unit), context),
      indexedAddress: (index) => unit.indexedAddress(index),
      baseType: (offset) => stackType(this.types.read(unit.entryInUnit(offset))),
      procedure: (offset, within) =>
        (within === 'unit' ? unit.entryInUnit(offset) : unit.entryInSection(offset)).expression(
          DW_AT.location,
          frame?.locationAddress,
        )?.bytes,
      variableValue: (offset) => this.numberIn(unit.entryInSection(offset)),
      entryValue: (query) => this.entryValue(query, unit),
    };
  }

  private entryValue(query: EntryValueQuery, unit: Unit): bigint | Unknown {
    const { frame, debuggee } = this.context;
    const call = frame?.calledFrom();
    const passed = call && passedValue(call.site, query, unit, debuggee.memory);
    const value = passed && new Locator({ debuggee, frame: call.caller }, this.budget).evaluate(passed);
    return value === undefined || value instanceof Unknown ? Unknown.optimizedOut : value;
  }
}

/**
 * On some CPUs compilers give a thread-local variable no location. Its symbol is local to one file, and GCC adds a
 * number to that of a function's own, so it counts only when no other could be meant.
 */
function threadLocalSymbol(die: Die, name: string): ModuleSymbol | undefined {
  const module = moduleOf(die);
  const parent = die.declaration.parent;
  const isLocal = parent?.tag === DW_TAG.subprogram || parent?.tag === DW_TAG.lexical_block;
  if (isLocal && die.linkageName === undefined) return undefined;
  const symbols = module.symbols.named(name).filter(({ kind }) => kind === 'thread-local');
  if (symbols.length > 1)
    throw new UserError(`Several thread-local variables are named ${name}, and nothing tells them apart.`);
  return symbols.at(0);
}
