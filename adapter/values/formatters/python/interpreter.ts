import { UserError } from '../../../base/errors';
import { known } from '../../../base/unknown';
import { type Memory, readAll, readCString, readUnsigned } from '../../../binary/memory';
import type { Module } from '../../../symbols/module';
import type { Debuggee } from '../../context';
import { integerType } from '../../types/type';
import { Value } from '../../value';
import { Corrupt } from '../contents';
import { EVALUATOR, type Field, type Layout, layoutFromDebugInfo } from './layout';
import { publishedLayout } from './published-layout';

const MAX_NAME_LENGTH = 500;
/** No object that fits in memory has more elements. */
const MAX_COUNT = 2 ** 40;

/** The CPython in a target. It keeps nothing that changes when the target runs. */
export class Interpreter {
  readonly memory: Memory;
  readonly wordSize: number;

  constructor(
    readonly debuggee: Debuggee,
    readonly layout: Layout,
    /** The address of `_PyRuntime`, which came with 3.7. */
    readonly runtime?: bigint,
  ) {
    this.memory = debuggee.memory;
    this.wordSize = debuggee.memory.wordSize;
  }

  has(path: string): boolean {
    return this.layout.field(path) !== undefined;
  }

  field(path: string): Field {
    const field = this.layout.field(path);
    if (!field) throw new UserError(`The layout of this Python's ${path} is not known.`);
    return field;
  }

  addressOf(object: bigint, path: string): bigint {
    return object + BigInt(this.field(path).offset);
  }

  /** A member, with no sign. */
  get(object: bigint, path: string): bigint {
    const { offset, size, bits } = this.field(path);
    if (!bits) return this.unsigned(object + BigInt(offset), Math.min(size, 8));
    const type = integerType('', size, false);
    return Value.at(this.debuggee, type, object).part(type, offset, bits).unsigned();
  }

  signed(object: bigint, path: string): number {
    return Number(BigInt.asIntN(this.field(path).size * 8, this.get(object, path)));
  }

  count(object: bigint, path = 'PyVarObject.ob_size'): number {
    const count = this.signed(object, path);
    if (count < 0 || count > MAX_COUNT) throw new Corrupt(`its size is ${count}`);
    return count;
  }

  unsigned(address: bigint, size: number): bigint {
    return known(readUnsigned(this.memory, BigInt.asUintN(this.wordSize * 8, address), size));
  }

  word(address: bigint, index = 0): bigint {
    return this.unsigned(address + BigInt(index * this.wordSize), this.wordSize);
  }

  bytes(address: bigint, length: number): Uint8Array {
    return known(readAll(this.memory, address, length));
  }

  cString(address: bigint): string {
    return known(readCString(this.memory, address, MAX_NAME_LENGTH));
  }
}

function open(module: Module, debuggee: Debuggee): Interpreter | undefined {
  const runtime = module.symbols.named('_PyRuntime').at(0)?.address;
  const described = module.hasDebugInfo ? layoutFromDebugInfo(module, debuggee) : undefined;
  if (described?.field('PyObject.ob_type')) return new Interpreter(debuggee, described, runtime);
  const published = runtime === undefined ? undefined : publishedLayout(debuggee.memory, runtime);
  return published && new Interpreter(debuggee, published, runtime);
}

const interpreters = new WeakMap<Module, Interpreter>();

/** Nothing unless the module describes its structures. */
export function interpreterIn(module: Module, debuggee: Debuggee): Interpreter | undefined {
  const interpreter = interpreters.get(module) ?? open(module, debuggee);
  if (interpreter) interpreters.set(module, interpreter);
  return interpreter;
}

export function hasEvaluator({ symbols }: Module): boolean {
  return symbols.named(EVALUATOR).length > 0;
}
