// What the calling conventions of all CPUs have in common.
import { Unknown } from '../../base/unknown';
import { alignUp, type DataModel, decodeSigned, decodeUnsigned, encodeInteger, reorder } from '../../binary/integers';
import { readInteger, type RegisterValues } from '../../registers/register-values';
import type { Argument, Call, CallSetup, Leaf, MemoryWrite, RegisterWrite, ReturnedValue, Shape } from '../calls';

/** Bytes of a value that one register carries in its low end. */
export interface RegisterSlice {
  readonly register: string;
  readonly offset: number;
  readonly size: number;
}

export function isInteger({ kind }: Leaf): boolean {
  return kind === 'signed' || kind === 'unsigned';
}

/** `size` bytes cut into slices of `width`, the last of which may reach past the end. */
export function slicesOf(size: number, width: number, register: (index: number) => string): RegisterSlice[] {
  const length = Math.ceil(size / width);
  return Array.from({ length }, (_, index) => ({ register: register(index), offset: index * width, size: width }));
}

/** Puts a value together from registers, each as if stored to memory. */
export function gather(
  size: number,
  slices: readonly RegisterSlice[],
  registers: RegisterValues,
  { byteOrder }: DataModel,
): ReturnedValue | Unknown {
  const bytes = new Uint8Array(size);
  for (const slice of slices) {
    const register = registers.description.find(slice.register);
    const part = register ? registers.read(register, 0, slice.size) : Unknown.unavailable;
    if (part instanceof Unknown) return part;
    bytes.set(reorder(part, byteOrder).subarray(0, size - slice.offset), slice.offset);
  }
  return { bytes };
}

/** A result whose address the callee hands back in a register. */
export function addressIn(register: string, registers: RegisterValues): ReturnedValue | Unknown {
  const address = readInteger(registers, register);
  return address instanceof Unknown ? address : { address };
}

/** The count and size of the members of a homogeneous aggregate, or of a lone float or vector (AAPCS64 5.10.5). */
export function homogeneousMembers(shape: Shape): { count: number; size: number } | undefined {
  const first = shape.leaves.at(0);
  if (!first || shape.nonTrivial) return undefined;
  const { kind, size } = first;
  if (kind !== 'float' && !(kind === 'vector' && (size === 8 || size === 16))) return undefined;
  if (shape.leaves.some((leaf) => leaf.kind !== kind || leaf.size !== size)) return undefined;
  // Members of a union overlap, and padding spoils the whole.
  const count = new Set(shape.leaves.map(({ offset }) => offset)).size;
  return count <= 4 && count * size === shape.size ? { count, size } : undefined;
}

/** Collects the writes of one call. Copies and the result go at the top of the stack, and arguments under them. */
export class CallBuilder {
  private readonly registers: RegisterWrite[] = [];
  private readonly memory: MemoryWrite[] = [];
  private readonly stacked: { offset: number; bytes: Uint8Array }[] = [];
  private stackedSize = 0;
  private top: bigint;
  private resultAddress?: bigint;

  constructor(
    private readonly model: DataModel,
    call: Call,
    private stackAlignment: number,
    redZone = 0,
  ) {
    this.top = call.stackTop - BigInt(redZone);
  }

  get hasStackArguments(): boolean {
    return this.stackedSize > 0;
  }

  setBytes(register: string, bytes: Uint8Array): void {
    this.registers.push({ register, bytes });
  }

  set(register: string, value: bigint, size = this.model.wordSize): void {
    this.setBytes(register, encodeInteger(value, size, 'little'));
  }

  /** Fills registers from a value, each as if loaded from memory. */
  load(bytes: Uint8Array, slices: readonly RegisterSlice[]): void {
    for (const { register, offset, size } of slices) {
      const part = new Uint8Array(size);
      part.set(bytes.subarray(offset, offset + size));
      this.setBytes(register, reorder(part, this.model.byteOrder));
    }
  }

  /** Adds to the arguments on the stack, in whole words. */
  push(bytes: Uint8Array, alignment: number): void {
    const offset = alignUp(this.stackedSize, Math.max(alignment, this.model.wordSize));
    this.stacked.push({ offset, bytes });
    this.stackedSize = alignUp(offset + bytes.length, this.model.wordSize);
    this.stackAlignment = Math.max(this.stackAlignment, alignment);
  }

  /** A pointer to a copy of the argument. */
  byReference({ shape, bytes }: Argument): Argument {
    const address = this.reserve(shape.size, shape.alignment);
    this.memory.push({ address, bytes });
    return this.word(address);
  }

  /** A pointer to room for the result. */
  resultPointer(result: Shape): Argument {
    this.resultAddress = this.reserve(result.size, result.alignment);
    return this.word(this.resultAddress);
  }

  /** An integer that is narrower than a word, extended to one. Any other argument stays as it is. */
  widened(argument: Argument): Argument {
    const { shape, bytes } = argument;
    if (shape.form !== 'scalar' || !isInteger(shape.leaves[0]) || shape.size >= this.model.wordSize) return argument;
    return this.word((shape.leaves[0].kind === 'signed' ? decodeSigned : decodeUnsigned)(bytes, this.model.byteOrder));
  }

  /** `pushed` is what the CPU's call instruction puts on the stack, if anything. */
  finish(breakpoint: bigint, pushed: Uint8Array = new Uint8Array(0)): CallSetup {
    const base = this.reserve(this.stackedSize, this.stackAlignment);
    const stackPointer = base - BigInt(pushed.length);
    for (const { offset, bytes } of this.stacked) this.memory.push({ address: base + BigInt(offset), bytes });
    this.memory.push({ address: stackPointer, bytes: pushed });
    this.set('sp', stackPointer);
    const memory = this.memory.filter(({ bytes }) => bytes.length > 0);
    return { registers: this.registers, memory, breakpoint, stackAfterReturn: base, resultAddress: this.resultAddress };
  }

  private reserve(size: number, alignment: number): bigint {
    this.top = (this.top - BigInt(size)) & -BigInt(Math.max(alignment, this.stackAlignment));
    return this.top;
  }

  private word(value: bigint): Argument {
    const size = this.model.wordSize;
    return {
      shape: { form: 'scalar', size, alignment: size, leaves: [{ kind: 'unsigned', offset: 0, size }] },
      bytes: encodeInteger(value, size, this.model.byteOrder),
    };
  }
}

/** Where a result lies in general registers: an integer in the low end of one, anything else as if loaded. */
export function generalResult(
  shape: Shape,
  { wordSize }: DataModel,
  register: (index: number) => string,
): RegisterSlice[] {
  return slicesOf(shape.size, shape.form === 'scalar' ? Math.min(shape.size, wordSize) : wordSize, register);
}
