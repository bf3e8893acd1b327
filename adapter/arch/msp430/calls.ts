// The MSP430 EABI (SLAA534), 3.3 to 3.5, and what Clang does instead.
import { UserError } from '../../base/errors';
import { known, Unknown } from '../../base/unknown';
import { alignUp, type DataModel, encodeInteger } from '../../binary/integers';
import { readInteger } from '../../registers/register-values';
import { addressIn, CallBuilder, gather, type RegisterSlice, slicesOf } from '../common/call-builder';
import type { Argument, Call, CallingConvention, Shape } from '../calls';
import { Status } from './isa';
import type { Variant } from './variant';

const FIRST_REGISTER = 12;
const ARGUMENT_REGISTERS = 4;
/** The stack is made of 16-bit words in every memory model. */
const STACK: DataModel = { byteOrder: 'little', wordSize: 2 };
/** The callee must be awake. An interrupt handler must not run, or its request to wake the caller would be lost. */
const CLEARED_FOR_A_CALL = Status.GIE | Status.CPUOFF | Status.OSCOFF | Status.SCG0 | Status.SCG1;

/** A 20-bit pointer takes four bytes and one register. */
function slicesFrom(first: number, { size, leaves }: Shape): RegisterSlice[] {
  return slicesOf(size, leaves.at(0)?.isPointer ? size : 2, (index) => `r${FIRST_REGISTER + first + index}`);
}

const travelsInMemory = ({ form, size }: Shape): boolean => form === 'aggregate' || size > 2 * ARGUMENT_REGISTERS;

/** The EABI puts a small structure in registers, and neither GCC nor Clang does. */
function dependsOnUnknownCompiler({ form, size }: Shape, { compiler }: Variant): boolean {
  return form === 'aggregate' && size <= 4 && !compiler;
}

class Arguments {
  private used = 0;
  private readonly stack: number[] = [];

  constructor(
    private readonly builder: CallBuilder,
    private readonly variant: Variant,
  ) {}

  /** A 32-bit value may be split between R15 and the stack. A later argument may take a register that was passed over. */
  add(argument: Argument, mayUseRegisters: boolean): void {
    const { shape, bytes } = this.builder.widened(argument);
    const slices = slicesFrom(this.used, shape);
    const free = mayUseRegisters && shape.form !== 'aggregate' ? ARGUMENT_REGISTERS - this.used : 0;
    const splits = slices.length === 2 && free === 1 && this.stack.length === 0;
    let taken = slices.length <= free ? slices : [];
    if (splits) taken = slices.slice(0, 1);
    for (const { register, offset, size } of taken) {
      const contents = new Uint8Array(this.variant.isa === 'msp430' ? 2 : 4);
      contents.set(bytes.subarray(offset, offset + size));
      this.builder.setBytes(register, contents);
    }
    this.used += taken.length;
    if (taken.length === slices.length) return;
    if (this.variant.compiler === 'clang') this.push(bytes.subarray(2 * taken.length), 2);
    else this.push(argument.bytes.subarray(2 * taken.length), Math.min(argument.shape.alignment, 2));
  }

  finish(): void {
    this.builder.push(Uint8Array.from(this.stack), 2);
  }

  private push(bytes: Uint8Array, alignment: number): void {
    while (this.stack.length < alignUp(this.stack.length, alignment)) this.stack.push(0);
    for (const byte of bytes) this.stack.push(byte);
  }
}

function passArguments(builder: CallBuilder, call: Call, variant: Variant): void {
  const isClang = variant.compiler === 'clang';
  // From the last named argument of a variadic function on, all go on the stack. With Clang, those before it do too.
  let firstStacked = Infinity;
  if (call.namedCount !== undefined) firstStacked = isClang ? -1 : call.namedCount - 1;
  const list = new Arguments(builder, variant);
  const pointer = ({ bytes }: Argument): Argument => {
    const size = variant.dataPointerSize;
    const shape: Shape = {
      form: 'scalar',
      size,
      alignment: 2,
      leaves: [{ kind: 'unsigned', offset: 0, size, isPointer: true }],
    };
    return { shape, bytes: Uint8Array.of(...bytes, 0, 0).subarray(0, size) };
  };
  if (call.result && travelsInMemory(call.result))
    list.add(pointer(builder.resultPointer(call.result)), firstStacked >= 0);
  call.arguments.forEach((argument, index) => {
    const byReference = argument.shape.nonTrivial === true || (!isClang && travelsInMemory(argument.shape));
    list.add(byReference ? pointer(builder.byReference(argument)) : argument, index < firstStacked);
  });
  list.finish();
}

export function callingConvention(variant: Variant): CallingConvention {
  return {
    redZone: 0,

    setUp(call, registers) {
      const shapes = [call.result ?? [], call.arguments.map(({ shape }) => shape)].flat();
      if (shapes.some((shape) => dependsOnUnknownCompiler(shape, variant))) {
        throw new UserError(
          'Compilers pass small structures differently, and the program does not say which built it.',
        );
      }
      if (call.stackTop === 0n)
        throw new UserError('A function cannot be called until the firmware has set up its stack.');
      const builder = new CallBuilder(STACK, call, 2);
      passArguments(builder, call, variant);
      builder.set('sr', known(readInteger(registers, 'sr')) & ~BigInt(CLEARED_FOR_A_CALL));
      builder.set('pc', call.callee, registers.description.pc.type.size);
      return builder.finish(call.returnAddress, encodeInteger(call.returnAddress, variant.codePointerSize, 'little'));
    },

    returnedValue(result, registers) {
      if (dependsOnUnknownCompiler(result, variant)) return Unknown.unavailable;
      if (travelsInMemory(result)) return addressIn(`r${FIRST_REGISTER}`, registers);
      return gather(result.size, slicesFrom(0, result), registers, STACK);
    },
  };
}
