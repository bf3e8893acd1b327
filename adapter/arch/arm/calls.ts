// Procedure Call Standard for the Arm Architecture (AAPCS32), 6.4, 6.5 and, for the VFP variant, 7.1.
import { known, Unknown } from '../../base/unknown';
import { alignUp, type DataModel } from '../../binary/integers';
import type { ElfFile } from '../../elf/elf-file';
import { readInteger } from '../../registers/register-values';
import {
  CallBuilder,
  gather,
  generalResult,
  homogeneousMembers,
  type RegisterSlice,
  slicesOf,
} from '../common/call-builder';
import type { Argument, CallingConvention, Shape } from '../calls';
import { IT_BITS, statusRegister } from './status';

const EF_ARM_ABI_FLOAT_HARD = 0x400;
const CORE_REGISTERS = 4;
const ALL_SINGLES = 0xffff;

interface Free {
  /** The standard's NCRN. */
  core: number;
  /** One bit for each of s0 to s15. */
  singles: number;
}

/** Takes the lowest run of VFP registers that holds the members, filling gaps that earlier arguments left (C.1.vfp). */
function vfpSlices(shape: Shape, memberSize: number, free: Free): RegisterSlice[] | undefined {
  const stride = Math.max(1, memberSize / 4);
  const needed = (shape.size / memberSize) * stride;
  for (let first = 0; first + needed <= 16; first += stride) {
    const wanted = ((1 << needed) - 1) << first;
    if ((free.singles & wanted) !== wanted) continue;
    free.singles &= ~wanted;
    if (memberSize <= 4) return slicesOf(shape.size, memberSize, (index) => `s${first + index}`);
    return slicesOf(shape.size, 8, (index) => `d${first / 2 + index}`);
  }
  free.singles = 0;
  return undefined;
}

function pass(builder: CallBuilder, free: Free, argument: Argument, vfp: boolean): void {
  const { shape, bytes } = argument.shape.nonTrivial ? builder.byReference(argument) : builder.widened(argument);
  const alignment = Math.min(shape.alignment, 8);
  const members = vfp ? homogeneousMembers(shape) : undefined;
  if (members) {
    const slices = vfpSlices(shape, members.size, free);
    if (slices) builder.load(bytes, slices);
    else builder.push(bytes, alignment);
    return;
  }
  const first = alignment === 8 ? alignUp(free.core, 2) : free.core;
  const room = (CORE_REGISTERS - first) * 4;
  // C.5: an argument is split between registers and the stack only while the stack is empty.
  const roomIfSplit = builder.hasStackArguments ? 0 : room;
  const inRegisters = shape.size <= room ? shape.size : roomIfSplit;
  const slices = slicesOf(inRegisters, 4, (index) => `r${first + index}`);
  builder.load(bytes, slices);
  free.core = inRegisters < shape.size ? CORE_REGISTERS : first + slices.length;
  if (inRegisters < shape.size) builder.push(bytes.subarray(inRegisters), alignment);
}

function travelsInMemory(result: Shape, vfp: boolean): boolean {
  if (result.nonTrivial) return true;
  return !(vfp && homogeneousMembers(result)) && result.size > (result.form === 'scalar' ? 16 : 4);
}

export function callingConvention(model: DataModel, file?: ElfFile): CallingConvention {
  const hardFloat = !file || (file.header.flags & EF_ARM_ABI_FLOAT_HARD) !== 0;
  return {
    redZone: 0,

    setUp(call, registers) {
      const builder = new CallBuilder(model, call, 8);
      const free: Free = { core: 0, singles: ALL_SINGLES };
      // A variadic function follows the base standard, also for its named parameters.
      const vfp = hardFloat && call.namedCount === undefined;
      const hidden = call.result && travelsInMemory(call.result, vfp) ? [builder.resultPointer(call.result)] : [];
      for (const argument of [...hidden, ...call.arguments]) pass(builder, free, argument, vfp);

      const { name, thumbBit, alwaysThumb } = statusRegister(registers.description);
      const status = Number(known(readInteger(registers, name))) & ~IT_BITS & ~thumbBit;
      builder.set(name, BigInt(alwaysThumb || call.callee & 1n ? status | thumbBit : status));
      builder.set('lr', alwaysThumb ? call.returnAddress | 1n : call.returnAddress);
      builder.set('pc', call.callee & ~1n);
      return builder.finish(call.returnAddress & ~1n);
    },

    returnedValue(result, registers, isVariadic) {
      const vfp = hardFloat && !isVariadic;
      // The callee need not preserve r0.
      if (travelsInMemory(result, vfp)) return Unknown.notSaved;
      const members = vfp ? homogeneousMembers(result) : undefined;
      const slices = members && vfpSlices(result, members.size, { core: 0, singles: ALL_SINGLES });
      return gather(result.size, slices ?? generalResult(result, model, (index) => `r${index}`), registers, model);
    },
  };
}
