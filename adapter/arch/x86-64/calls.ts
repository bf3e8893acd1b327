// System V ABI, AMD64 Architecture Processor Supplement, 3.2.3.
import { UserError } from '../../base/errors';
import { known } from '../../base/unknown';
import { type DataModel, encodeInteger } from '../../binary/integers';
import { readInteger } from '../../registers/register-values';
import { addressIn, CallBuilder, gather, isInteger, type RegisterSlice } from '../common/call-builder';
import { type CallingConvention, type Leaf, MAX_CLASSIFIED_SIZE, type Shape } from '../calls';

const RED_ZONE = 128;
const DIRECTION_FLAG = 1n << 10n;
const ARGUMENT_REGISTERS = ['rdi', 'rsi', 'rdx', 'rcx', 'r8', 'r9'];
const RESULT_REGISTERS = ['rax', 'rdx'];
const VECTOR_REGISTERS = 8;

type Class = 'none' | 'integer' | 'sse' | 'sseUp' | 'memory';

interface Next {
  integer: number;
  vector: number;
}

function merge(a: Class, b: Class): Class {
  if (a === b || a === 'none') return b;
  if (a === 'memory' || b === 'memory') return 'memory';
  return a === 'integer' || b === 'integer' ? 'integer' : 'sse';
}

function classOf(leaf: Leaf, isFirstEightbyte: boolean): Class {
  if (leaf.kind === 'x87' || (!leaf.bitField && leaf.offset % leaf.size !== 0)) return 'memory';
  if (isInteger(leaf) || (leaf.kind === 'vector' && leaf.size < 8)) return 'integer';
  return isFirstEightbyte ? 'sse' : 'sseUp';
}

/** The class of each eightbyte, or nothing for a type that travels in memory. */
function classify({ size, leaves, nonTrivial }: Shape): Class[] | undefined {
  if (nonTrivial || size > MAX_CLASSIFIED_SIZE) return undefined;
  const classes = new Array<Class>(Math.ceil(size / 8)).fill('none');
  for (const leaf of leaves) {
    const first = leaf.offset >> 3;
    for (let at = first; at * 8 < leaf.offset + leaf.size; at++) {
      classes[at] = merge(classes[at], classOf(leaf, at === first));
    }
  }
  const isOneVector = classes.every((kind, at) => kind === (at === 0 ? 'sse' : 'sseUp'));
  if (classes.includes('memory') || (size > 16 && !isOneVector)) return undefined;
  return isOneVector ? classes : classes.map((kind) => (kind === 'sseUp' ? 'sse' : kind));
}

/** Takes registers for the whole of a value, or for none of it. */
function registerSlices(shape: Shape, next: Next, integers: readonly string[]): RegisterSlice[] | undefined {
  const classes = classify(shape);
  if (!classes) return undefined;
  let { integer, vector } = next;
  const size = classes.includes('sseUp') ? shape.size : 8;
  const vectorName = { 64: 'zmm', 32: 'ymm' }[size] ?? 'xmm';
  const slices = classes.flatMap((kind, at) => {
    if (kind === 'integer') return { register: integers[integer++], offset: at * 8, size };
    return kind === 'sse' ? { register: `${vectorName}${vector++}`, offset: at * 8, size } : [];
  });
  if (integer > integers.length || vector > VECTOR_REGISTERS) return undefined;
  Object.assign(next, { integer, vector });
  return slices;
}

function resultSlices(result: Shape): RegisterSlice[] | undefined {
  const { leaves, form, size, nonTrivial } = result;
  const isX87 = leaves.length > 0 && leaves.every(({ kind }) => kind === 'x87') && !nonTrivial;
  if (isX87 && form === 'complex') return leaves.map(({ offset }, at) => ({ register: `st${at}`, offset, size: 10 }));
  if (isX87 && size === 16) return [{ register: 'st0', offset: 0, size: 10 }];
  return registerSlices(result, { integer: 0, vector: 0 }, RESULT_REGISTERS);
}

export function callingConvention(model: DataModel): CallingConvention {
  return {
    redZone: RED_ZONE,

    setUp(call, registers) {
      const builder = new CallBuilder(model, call, 16, RED_ZONE);
      const next: Next = { integer: 0, vector: 0 };
      const hidden = call.result && !resultSlices(call.result) ? [builder.resultPointer(call.result)] : [];
      [...hidden, ...call.arguments].forEach((argument, at) => {
        const { shape, bytes } = argument.shape.nonTrivial ? builder.byReference(argument) : builder.widened(argument);
        const isWideAndUnnamed = shape.size > 16 && at - hidden.length >= (call.namedCount ?? Infinity);
        const slices = isWideAndUnnamed ? undefined : registerSlices(shape, next, ARGUMENT_REGISTERS);
        const missing = slices?.find(({ register }) => !registers.description.find(register));
        if (missing) throw new UserError(`The call needs ${missing.register}, which the target does not offer.`);
        if (slices) builder.load(bytes, slices);
        else builder.push(bytes, shape.alignment);
      });
      builder.set('rax', BigInt(next.vector));
      builder.set('eflags', known(readInteger(registers, 'eflags')) & ~DIRECTION_FLAG, 4);
      // Otherwise the kernel, to restart an interrupted system call, would move the PC back by two bytes.
      if (typeof readInteger(registers, 'orig_rax') === 'bigint') builder.set('orig_rax', -1n);
      builder.set('pc', call.callee);
      return builder.finish(call.returnAddress, encodeInteger(call.returnAddress, 8, 'little'));
    },

    returnedValue(result, registers) {
      const slices = resultSlices(result);
      return slices ? gather(result.size, slices, registers, model) : addressIn('rax', registers);
    },
  };
}
