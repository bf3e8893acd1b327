// What CPython keeps of one call: a `PyFrameObject` until 3.10, and an `_PyInterpreterFrame` since.
import { elementsOf, firstOf, MAX_NAMES, type Namespace, namespaceAt } from '../../formatters/python/containers';
import type { Interpreter } from '../../formatters/python/interpreter';
import {
  charactersOf,
  codesOf,
  objectAt,
  objectIn,
  ofKind,
  type PythonObject,
  textOf,
} from '../../formatters/python/objects';
import { lineInLnotab, lineInLocations, lineInRanges } from './lines';

const MAX_LINE_TABLE = 16 << 20;
const CO_OPTIMIZED = 1n;
const CO_VARARGS = 4n;
const CO_VARKEYWORDS = 8n;
/** `CO_FAST_CELL | CO_FAST_FREE`: the slot holds a cell, which holds the variable. */
const CO_FAST_IN_CELL = 0xc0;
/** From 3.14, a frame's references have a tag in their low bits. */
const REFERENCE_TAG = 3n;

interface Slot {
  readonly name: string;
  readonly isCell: boolean;
}

export class FrameRecord {
  private readonly isObject: boolean;

  constructor(
    readonly python: Interpreter,
    private readonly address: bigint,
  ) {
    this.isObject = python.has('PyFrameObject.f_lasti');
  }

  /** The same for frames that stand at one instruction, and cheap to read. */
  get place(): string {
    const { python, address } = this;
    return `${python.get(address, this.codePath)} ${python.get(address, this.instructionPath)}`;
  }

  get name(): string {
    return textOf(objectIn(this.code, 'PyCodeObject.co_name'));
  }

  get file(): string {
    return textOf(objectIn(this.code, 'PyCodeObject.co_filename'));
  }

  /** Nothing for an instruction that the compiler made up. */
  get line(): number | undefined {
    const { python, code } = this;
    const first = python.signed(code.address, 'PyCodeObject.co_firstlineno');
    const hasLnotab = python.has('PyCodeObject.co_lnotab');
    const tableObject = objectIn(code, hasLnotab ? 'PyCodeObject.co_lnotab' : 'PyCodeObject.co_linetable');
    const { start, count } = charactersOf(ofKind(tableObject, 'bytes'));
    const table = python.bytes(start, Math.min(count, MAX_LINE_TABLE));
    const offset = this.instructionOffset(hasLnotab);
    if (offset < 0) return first;
    if (hasLnotab) return first + lineInLnotab(table, offset);
    const step = this.isObject ? lineInRanges(table, offset) : lineInLocations(table, offset);
    return step === undefined ? undefined : first + step;
  }

  argumentNames(): string[] {
    const { python, code } = this;
    const flags = python.get(code.address, 'PyCodeObject.co_flags');
    const starred = [CO_VARARGS, CO_VARKEYWORDS].filter((flag) => (flags & flag) !== 0n).length;
    const named =
      python.count(code.address, 'PyCodeObject.co_argcount') +
      python.count(code.address, 'PyCodeObject.co_kwonlyargcount');
    return this.slots()
      .slice(0, named + starred)
      .map(({ name }) => name);
  }

  /** Arguments first. One that is unbound is a null pointer. */
  locals(): Namespace {
    const { python, address, code } = this;
    const isFunction = (python.get(code.address, 'PyCodeObject.co_flags') & CO_OPTIMIZED) !== 0n;
    const first = python.addressOf(address, this.path(this.isObject ? 'f_localsplus' : 'localsplus'));
    const locals = isFunction ? new Map<string, bigint>() : this.namespace('f_locals');
    for (const [index, { name, isCell }] of this.slots().entries()) {
      let value = python.word(first, index) & ~REFERENCE_TAG;
      // An argument is put in its cell by the first instructions.
      if (isCell && value !== 0n && objectAt(python, value).kind === 'cell')
        value = python.get(value, 'PyCellObject.ob_ref');
      if (isFunction || value !== 0n) locals.set(name, value);
    }
    return locals;
  }

  /** Empty for a mapping that is not a `dict`, which only its own code can read. */
  namespace(member: 'f_locals' | 'f_globals' | 'f_builtins'): Namespace {
    const { python } = this;
    const mapping = python.get(this.address, this.path(member));
    return namespaceAt(python, mapping !== 0n && objectAt(python, mapping).kind === 'dict' ? mapping : 0n);
  }

  private path(member: string): string {
    return `${this.isObject ? 'PyFrameObject' : '_PyInterpreterFrame'}.${member}`;
  }

  private get codePath(): string {
    return this.path(this.python.has(this.path('f_code')) ? 'f_code' : 'f_executable');
  }

  private get instructionPath(): string {
    if (this.isObject) return 'PyFrameObject.f_lasti';
    return this.path(this.python.has(this.path('instr_ptr')) ? 'instr_ptr' : 'prev_instr');
  }

  private get code(): PythonObject {
    const { python, codePath: path } = this;
    return ofKind(objectAt(python, python.get(this.address, path) & ~REFERENCE_TAG), 'code');
  }

  /** In bytes, and negative before the first instruction. */
  private instructionOffset(countsBytes: boolean): number {
    const { python, address } = this;
    if (this.isObject) return python.signed(address, 'PyFrameObject.f_lasti') * (countsBytes ? 1 : 2);
    const pointer = this.instructionPath;
    const offset = python.get(address, pointer) - python.addressOf(this.code.address, 'PyCodeObject.co_code_adaptive');
    // Anything further back is in another copy of the code, such as a thread's own.
    return offset < -2n ? Infinity : Number(offset);
  }

  private slots(): Slot[] {
    const { python, code } = this;
    const names = (member: string) =>
      firstOf(elementsOf(ofKind(objectIn(code, `PyCodeObject.${member}`), 'tuple')), MAX_NAMES).map((name) =>
        textOf(objectAt(python, name)),
      );
    if (this.isObject) {
      const cells = [...names('co_cellvars'), ...names('co_freevars')].map((name) => ({ name, isCell: true }));
      return [...names('co_varnames').map((name) => ({ name, isCell: false })), ...cells];
    }
    const kinds = codesOf(ofKind(objectIn(code, 'PyCodeObject.co_localspluskinds'), 'bytes'), MAX_NAMES);
    return names('co_localsplusnames').map((name, index) => ({ name, isCell: (kinds[index] & CO_FAST_IN_CELL) !== 0 }));
  }
}
