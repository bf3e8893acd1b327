// The DWARF stack machine (DWARF 5, 2.5 and 2.6), for variables and for call frame information.
import { FormatError } from '../../base/errors';
import { known, Unknown, UnknownError } from '../../base/unknown';
import { Cursor } from '../../binary/cursor';
import { decodeUnsigned } from '../../binary/integers';
import { readUnsigned } from '../../binary/memory';
import { applyBinary, applyUnary, convert, type StackValue, typed } from './arithmetic';
import type { EntryValueQuery, ExpressionContext, StackType } from './context';
import type { Location, Piece, SimpleLocation } from './location';
import { type OperandSizes, type Operation, readOperation } from './operations';

const MAX_EXPRESSION_STEPS = 100_000;
const MAX_EXPRESSION_CALL_DEPTH = 64;
/** In bytes: the widest vector register. */
const MAX_STACK_TYPE_SIZE = 256;

/**
 * Where a location description says that an object is. `pushed` is on the stack at the start.
 * What cannot be known is an `unknown` place, and costs only its own piece. A damaged expression throws a `FormatError`.
 */
export function evaluateLocation(code: Uint8Array, context: ExpressionContext, pushed?: bigint): Location {
  return new Evaluation(context, pushed).location(code);
}

/**
 * The unsigned number that an expression computes: an address, a bound, the value of an argument.
 * A register location, as in `DW_AT_frame_base`, gives the register's contents.
 */
export function evaluateValue(code: Uint8Array, context: ExpressionContext, pushed?: bigint): bigint | Unknown {
  return new Evaluation(context, pushed).value(code);
}

/** The value of an optional hook. */
function answer<T>(value: T | Unknown | undefined): T {
  return known(value ?? Unknown.optimizedOut);
}

class Evaluation {
  private readonly stack: StackValue[] = [];
  private readonly pieces: Piece[] = [];
  private readonly sizes: OperandSizes;
  private readonly generic: StackType;
  /** Set by the operators that end a simple location description. */
  private place?: SimpleLocation;
  private steps = 0;

  constructor(
    private readonly context: ExpressionContext,
    pushed?: bigint,
  ) {
    this.sizes = { address: context.addressSize ?? context.memory.wordSize, reference: context.referenceSize ?? 4 };
    this.generic = { size: this.sizes.address, kind: 'generic' };
    if (pushed !== undefined) this.push(pushed);
  }

  location(code: Uint8Array): Location {
    this.run(code, 0);
    return this.pieces.length > 0 ? { kind: 'pieces', pieces: this.pieces } : this.takePlace();
  }

  value(code: Uint8Array): bigint | Unknown {
    const location = this.location(code);
    switch (location.kind) {
      case 'memory':
        return location.address;
      case 'value':
        return location.value;
      case 'bytes':
        return decodeUnsigned(location.bytes, this.context.memory.byteOrder);
      case 'register':
        return this.context.register?.(location.number, this.generic.size) ?? Unknown.optimizedOut;
      case 'unknown':
        return location.why;
      default:
        return Unknown.optimizedOut;
    }
  }

  private run(code: Uint8Array, depth: number): void {
    if (depth > MAX_EXPRESSION_CALL_DEPTH) throw this.error('nests its calls too deeply');
    const cursor = this.cursorOver(code);
    while (cursor.remaining > 0) {
      if (++this.steps > MAX_EXPRESSION_STEPS) throw this.error(`takes more than ${MAX_EXPRESSION_STEPS} steps`);
      const operation = readOperation(cursor, this.sizes);
      if (this.place?.kind === 'unknown' && operation.op !== 'piece') continue;
      try {
        this.execute(operation, cursor, depth);
      } catch (error) {
        if (!(error instanceof UnknownError)) throw error;
        this.place = { kind: 'unknown', why: error.unknown };
      }
    }
  }

  // prettier-ignore
  private execute(operation: Operation, cursor: Cursor, depth: number): unknown {
    const { context, stack } = this;
    switch (operation.op) {
      case 'nop': return undefined;
      case 'constant': return this.push(operation.value);
      case 'typedConstant': return this.push(decodeUnsigned(operation.bytes, cursor.byteOrder), this.type(operation.type));
      case 'address': return this.push(operation.value + (context.bias ?? 0n));
      case 'indexedAddress': return this.push(answer(context.indexedAddress?.(operation.index)) + (context.bias ?? 0n));
      case 'indexedConstant': return this.push(answer(context.indexedAddress?.(operation.index)));
      case 'frameOffset': return this.push(answer(context.frameBase?.()) + operation.value);
      case 'cfa': return this.push(answer(context.cfa?.()));
      case 'objectAddress': return this.push(answer(context.objectAddress?.()));
      case 'threadLocal': return this.push(answer(context.threadLocalAddress?.(this.pop().bits)));
      case 'variableValue': return this.push(answer(context.variableValue?.(operation.offset)));
      case 'parameter': return this.pushEntryValue({ kind: 'parameter', offset: operation.offset }, this.generic);
      case 'entryValue': return this.entryValue(operation.bytes);
      case 'registerValue': return this.registerValue(operation);
      case 'deref': return this.dereference(operation);

      case 'pick': return stack.push(this.peek(operation.index));
      case 'drop': return this.pop();
      case 'swap': return this.sinkTop(1);
      case 'rot': return this.sinkTop(2);

      case 'unary': return stack.push(applyUnary(operation.operator, this.pop()));
      case 'binary': return stack.splice(-2, 2, applyBinary(operation.operator, this.peek(1), this.peek(0), this.generic));
      case 'plusConstant': return stack.splice(-1, 1, typed(this.peek(0).bits + operation.value, this.peek(0).type));
      case 'convert': return stack.push(convert(this.pop(), this.type(operation.type)));
      case 'reinterpret': return this.push(this.pop().bits, this.type(operation.type));

      case 'skip': return this.jump(cursor, operation.target);
      case 'branch': return this.pop().bits !== 0n && this.jump(cursor, operation.target);
      case 'call': return this.call(operation, depth);

      case 'register': return this.settle({ kind: 'register', number: operation.number });
      case 'implicitValue': return this.settle({ kind: 'bytes', bytes: operation.bytes });
      case 'implicitPointer': return this.settle({ kind: 'implicitPointer', entry: operation.entry, offset: operation.offset });
      case 'stackValue': return this.settle({ kind: 'value', size: this.peek(0).type.size, value: this.pop().bits });
      case 'piece': return this.pieces.push({ place: this.takePlace(), bitSize: operation.bitSize, bitOffset: operation.bitOffset });
    }
  }

  private registerValue({ number, offset, type }: Extract<Operation, { op: 'registerValue' }>): void {
    const valueType = this.type(type);
    this.push(answer(this.context.register?.(number, valueType.size)) + offset, valueType);
  }

  private dereference({ size, type, hasAddressSpace }: Extract<Operation, { op: 'deref' }>): void {
    const address = this.pop().bits;
    if (hasAddressSpace) this.pop(); // Every supported CPU has one address space.
    this.push(known(readUnsigned(this.context.memory, address, size)), this.type(type));
  }

  private call({ offset, within }: Extract<Operation, { op: 'call' }>, depth: number): void {
    if (!this.context.procedure) throw new UnknownError(Unknown.optimizedOut);
    const code = this.context.procedure(offset, within);
    if (code) this.run(code, depth + 1);
  }

  /** Call sites record only a register, or what it points to, so those are the forms that compilers ask for. */
  private entryValue(code: Uint8Array): void {
    const cursor = this.cursorOver(code);
    const first = readOperation(cursor, this.sizes);
    const second = cursor.remaining > 0 ? readOperation(cursor, this.sizes) : undefined;
    const isRegister = first.op === 'register' || (first.op === 'registerValue' && first.offset === 0n);
    if (!isRegister || cursor.remaining > 0) throw new UnknownError(Unknown.optimizedOut);
    if (!second) {
      this.pushEntryValue({ kind: 'register', register: first.number }, this.type('type' in first ? first.type : 0));
    } else if (second.op === 'deref') {
      this.pushEntryValue({ kind: 'pointee', register: first.number }, this.type(second.type), second.size);
    } else throw new UnknownError(Unknown.optimizedOut);
  }

  private pushEntryValue(query: EntryValueQuery, type: StackType, size = type.size): void {
    this.push(BigInt.asUintN(size * 8, answer(this.context.entryValue?.(query, size))), type);
  }

  private jump(cursor: Cursor, target: number): void {
    if (target < 0 || target > cursor.end) throw this.error('branches out of itself');
    cursor.seek(target);
  }

  private settle(place: SimpleLocation): void {
    this.place = place;
  }

  /** Ends a simple location description. An empty one means that the object was optimised out. */
  private takePlace(): SimpleLocation {
    const { place } = this;
    this.place = undefined;
    if (place?.kind === 'unknown') this.stack.length = 0;
    if (place) return place;
    const top = this.stack.pop();
    return top ? { kind: 'memory', address: top.bits } : { kind: 'unknown', why: Unknown.optimizedOut };
  }

  private type(offset: number): StackType {
    if (offset === 0) return this.generic;
    const type = answer(this.context.baseType?.(offset));
    if (!(type.size > 0 && type.size <= MAX_STACK_TYPE_SIZE)) throw this.error(`uses a type of ${type.size} bytes`);
    return type;
  }

  private push(value: bigint, type = this.generic): void {
    this.stack.push(typed(value, type));
  }

  private peek(depth: number): StackValue {
    const value = this.stack.at(-1 - depth);
    if (!value) throw this.error('runs out of operands');
    return value;
  }

  private pop(): StackValue {
    const top = this.peek(0);
    this.stack.pop();
    return top;
  }

  /** Moves the top entry below the next `depth`. */
  private sinkTop(depth: number): void {
    this.peek(depth);
    const top = this.pop();
    this.stack.splice(-depth, 0, top);
  }

  private cursorOver(code: Uint8Array): Cursor {
    return new Cursor(code, this.context.memory.byteOrder, this.context.label);
  }

  private error(problem: string): FormatError {
    return new FormatError(this.context.label, `a DWARF expression ${problem}`);
  }
}
