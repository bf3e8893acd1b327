// Procedure Call Standard for the Arm 64-bit Architecture (AAPCS64), 6.8 and 6.9.
import { Unknown } from '../../base/unknown';
import { alignUp, type DataModel } from '../../binary/integers';
import {
  CallBuilder,
  gather,
  generalResult,
  homogeneousMembers,
  type RegisterSlice,
  slicesOf,
} from '../common/call-builder';
import type { Argument, CallingConvention, Shape } from '../calls';

const ARGUMENT_REGISTERS = 8;
const PREDICATE_REGISTERS = 4;

/** The next free register of each kind: the standard's NGRN, NSRN and NPRN. */
interface Next {
  general: number;
  vector: number;
  predicate: number;
}

const isScalable = ({ leaves }: Shape): boolean => leaves.at(0)?.kind.startsWith('scalable') === true;

const travelsInMemory = (shape: Shape): boolean =>
  shape.nonTrivial === true || (shape.size > 16 && !homogeneousMembers(shape) && !isScalable(shape));

/** Takes Z and P registers for an SVE type, unless too few are left (C.7). */
function scalableSlices({ leaves }: Shape, next: Next): RegisterSlice[] | undefined {
  let { vector, predicate } = next;
  const slices = leaves.map(({ kind, offset, size }) => {
    return { register: kind === 'scalableVector' ? `z${vector++}` : `p${predicate++}`, offset, size };
  });
  if (vector > ARGUMENT_REGISTERS || predicate > PREDICATE_REGISTERS) return undefined;
  Object.assign(next, { vector, predicate });
  return slices;
}

function pass(builder: CallBuilder, next: Next, argument: Argument, named: boolean, model: DataModel): void {
  const { shape, bytes } = builder.widened(argument);
  const scalable = isScalable(shape) && named ? scalableSlices(shape, next) : undefined;
  const members = homogeneousMembers(shape);
  const alignment = Math.min(shape.alignment, 16);
  if (scalable) {
    for (const { register, offset, size } of scalable) builder.setBytes(register, bytes.slice(offset, offset + size));
  } else if (isScalable(shape) || travelsInMemory(shape)) {
    pass(builder, next, builder.byReference(argument), named, model);
  } else if (members) {
    const first = next.vector;
    next.vector = Math.min(first + members.count, ARGUMENT_REGISTERS);
    if (first + members.count <= ARGUMENT_REGISTERS) {
      builder.load(
        bytes,
        slicesOf(shape.size, members.size, (index) => `v${first + index}`),
      );
    } else {
      // C.5: a short float lies in the low end of its slot.
      const padding = model.byteOrder === 'big' && shape.form === 'scalar' ? Math.max(0, 8 - shape.size) : 0;
      builder.push(Buffer.concat([new Uint8Array(padding), bytes]), alignment);
    }
  } else {
    const first = alignment === 16 ? alignUp(next.general, 2) : next.general;
    const slices = slicesOf(shape.size, 8, (index) => `x${first + index}`);
    next.general = Math.min(first + slices.length, ARGUMENT_REGISTERS);
    if (first + slices.length <= ARGUMENT_REGISTERS) builder.load(bytes, slices);
    else builder.push(bytes, alignment);
  }
}

export function callingConvention(model: DataModel): CallingConvention {
  return {
    redZone: 0,

    setUp(call) {
      const builder = new CallBuilder(model, call, 16);
      const next: Next = { general: 0, vector: 0, predicate: 0 };
      if (call.result && travelsInMemory(call.result)) {
        builder.load(builder.resultPointer(call.result).bytes, [{ register: 'x8', offset: 0, size: 8 }]);
      }
      call.arguments.forEach((argument, at) =>
        pass(builder, next, argument, at < (call.namedCount ?? Infinity), model),
      );
      builder.set('x30', call.returnAddress);
      builder.set('pc', call.callee);
      return builder.finish(call.returnAddress);
    },

    returnedValue(result, registers) {
      // The callee need not preserve x8.
      if (travelsInMemory(result)) return Unknown.notSaved;
      if (isScalable(result)) {
        const slices = scalableSlices(result, { general: 0, vector: 0, predicate: 0 });
        return slices ? gather(result.size, slices, registers, { ...model, byteOrder: 'little' }) : Unknown.notSaved;
      }
      const members = homogeneousMembers(result);
      const slices = members
        ? slicesOf(result.size, members.size, (index) => `v${index}`)
        : generalResult(result, model, (index) => `x${index}`);
      return gather(result.size, slices, registers, model);
    },
  };
}
