// RISC-V ELF psABI, "Integer Calling Convention" and "Hardware Floating-point Calling Convention".
import { Unknown } from '../../base/unknown';
import { alignUp, type DataModel, decodeSigned, encodeInteger } from '../../binary/integers';
import type { ElfFile } from '../../elf/elf-file';
import type { RegisterValues } from '../../registers/register-values';
import { CallBuilder, gather, generalResult, isInteger, type RegisterSlice, slicesOf } from '../common/call-builder';
import type { Argument, CallingConvention, Shape } from '../calls';

const ARGUMENT_REGISTERS = 8;
/** ABI_FLEN in bytes, by the `EF_RISCV_FLOAT_ABI` field of the ELF flags. */
const FLOAT_SIZES = [0, 4, 8, 16];

/** `EF_RISCV_RVE`: ILP32E has six registers for arguments, and aligns the stack to a word. */
const EMBEDDED = { flag: 8, registers: 6 };

/** Sizes are in bytes. */
interface Abi {
  readonly wordSize: number;
  readonly floatSize: number;
  readonly integerRegisters: number;
  readonly stackAlignment: number;
}

function abiOf({ wordSize }: DataModel, file?: ElfFile): Abi {
  const floatSize = file ? FLOAT_SIZES[(file.header.flags >> 1) & 3] : 8;
  if (file && file.header.flags & EMBEDDED.flag)
    return { wordSize, floatSize, integerRegisters: EMBEDDED.registers, stackAlignment: wordSize };
  return { wordSize, floatSize, integerRegisters: ARGUMENT_REGISTERS, stackAlignment: 16 };
}

interface Next {
  integer: number;
  float: number;
}

/** Takes registers for a float, two floats, or a float and an integer, unless too few are left. */
function floatSlices(
  { leaves, nonTrivial }: Shape,
  next: Next,
  { floatSize, wordSize }: Abi,
): RegisterSlice[] | undefined {
  const floats = leaves.filter(({ kind, size }) => kind === 'float' && size <= floatSize).length;
  // A pointer does not count as an integer here.
  const integers = leaves.filter((leaf) => isInteger(leaf) && !leaf.isPointer && leaf.size <= wordSize).length;
  if (nonTrivial || floats === 0 || leaves.length > 2 || floats + integers < leaves.length) return undefined;
  if (leaves.some(({ inUnion }) => inUnion)) return undefined;
  if (next.float + floats > ARGUMENT_REGISTERS || next.integer + integers > ARGUMENT_REGISTERS) return undefined;
  return leaves.map(({ kind, offset, size }) => {
    return { register: kind === 'float' ? `fa${next.float++}` : `a${next.integer++}`, offset, size };
  });
}

const travelsInMemory = ({ size, nonTrivial }: Shape, abi: Abi): boolean =>
  nonTrivial === true || size > 2 * abi.wordSize;

function passAsIntegers(builder: CallBuilder, next: Next, argument: Argument, named: boolean, abi: Abi): void {
  const { wordSize } = abi;
  const { shape, bytes } = travelsInMemory(argument.shape, abi)
    ? builder.byReference(argument)
    : builder.widened(argument);
  const alignment = Math.min(shape.alignment, abi.stackAlignment);
  const first = !named && alignment === 2 * wordSize ? alignUp(next.integer, 2) : next.integer;
  const inRegisters = Math.min(shape.size, (abi.integerRegisters - first) * wordSize);
  // Even an unsigned 32-bit integer is extended by its top bit.
  const is32Bits = argument.shape.form === 'scalar' && argument.shape.size === 4;
  const extended = is32Bits ? encodeInteger(decodeSigned(argument.bytes, 'little'), wordSize, 'little') : bytes;
  const slices = slicesOf(inRegisters, wordSize, (index) => `a${first + index}`);
  builder.load(extended, slices);
  next.integer = first + slices.length;
  if (inRegisters < shape.size) builder.push(extended.subarray(inRegisters), alignment);
}

/** A narrow float fills the rest of its register with ones. */
function loadBoxed(
  builder: CallBuilder,
  bytes: Uint8Array,
  slices: readonly RegisterSlice[],
  registers: RegisterValues,
): void {
  for (const { register, offset, size } of slices) {
    const contents = new Uint8Array(registers.description.find(register)?.type.size ?? size).fill(
      register.startsWith('f') ? 0xff : 0,
    );
    contents.set(bytes.subarray(offset, offset + size));
    builder.setBytes(register, contents);
  }
}

export function callingConvention(model: DataModel, file?: ElfFile): CallingConvention {
  const abi = abiOf(model, file);
  return {
    redZone: 0,

    setUp(call, registers) {
      const builder = new CallBuilder(model, call, abi.stackAlignment);
      const next: Next = { integer: 0, float: 0 };
      if (call.result && travelsInMemory(call.result, abi) && !floatSlices(call.result, { ...next }, abi)) {
        passAsIntegers(builder, next, builder.resultPointer(call.result), true, abi);
      }
      call.arguments.forEach((argument, at) => {
        const named = at < (call.namedCount ?? Infinity);
        const slices = named ? floatSlices(argument.shape, next, abi) : undefined;
        if (slices) loadBoxed(builder, argument.bytes, slices, registers);
        else passAsIntegers(builder, next, argument, named, abi);
      });
      builder.set('ra', call.returnAddress);
      builder.set('pc', call.callee);
      return builder.finish(call.returnAddress);
    },

    returnedValue(result, registers) {
      const slices = floatSlices(result, { integer: 0, float: 0 }, abi);
      // The callee need not hand back the address that it was given.
      if (!slices && travelsInMemory(result, abi)) return Unknown.notSaved;
      return gather(result.size, slices ?? generalResult(result, model, (index) => `a${index}`), registers, model);
    },
  };
}
