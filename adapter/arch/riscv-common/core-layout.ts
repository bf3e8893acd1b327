// The structures are in the kernel's arch/riscv/include/uapi/asm/ptrace.h.
import { lazy } from '../../base/lazy';
import { type ByteOrder, type DataModel, decodeUnsigned } from '../../binary/integers';
import { padding, registerSet, sizeOfSlots, slotsOf } from '../../registers/register-set';
import { names, numbered, shared } from '../../registers/tables';
import type { CoreLayout, NoteSet, OfferedRegisters, ThreadNotes } from '../core-layout';
import { impliedZeros, linuxNote, noteSet, NT_PRFPREG } from '../linux/notes';
import { describeShape, isVectorLength, LONGEST_VECTOR } from './registers';

const NT_RISCV_VECTOR = linuxNote('NT_RISCV_VECTOR', 0x901);
/** In words. */
const VLENB_OFFSET = 4;

/** `struct user_regs_struct` */
const generalSet = ({ byteOrder, wordSize }: DataModel) =>
  registerSet('NT_PRSTATUS', byteOrder, [
    ...impliedZeros(['zero']),
    ...slotsOf(['pc', ...numbered('x', 31, 1)], wordSize),
  ]);

/** `struct __riscv_d_ext_state`. GDB's `gcore` leaves out the padding. */
const floatSet = shared((order: ByteOrder) =>
  noteSet(NT_PRFPREG, order, [...slotsOf(numbered('f', 32), 8), ...slotsOf(['fcsr'], 4), padding(4)], 260),
);

/** `struct __riscv_v_regset_state` */
const vectorSet = shared((order: ByteOrder, wordSize: number, length: number) => {
  const slots = [
    ...slotsOf(names('vstart vl vtype vcsr vlenb'), wordSize),
    ...slotsOf(numbered('v', 32), length, { byteOrder: 'little' }),
  ];
  return noteSet(NT_RISCV_VECTOR, order, slots, sizeOfSlots(slots));
});

function vectorLengthOf(notes: ThreadNotes, { byteOrder, wordSize }: DataModel): number {
  const body = notes.find(NT_RISCV_VECTOR);
  if (!body) return 0;
  const length = Number(decodeUnsigned(body.subarray(VLENB_OFFSET * wordSize).subarray(0, wordSize), byteOrder));
  if (isVectorLength(length)) return length;
  notes.warn(`${NT_RISCV_VECTOR.name} has an impossible vector length of ${length} bytes and is ignored`);
  return 0;
}

/** Stubs name them either way. Most 32-bit parts have none, or only single precision. */
function floatSizeOf(offered: OfferedRegisters, wordSize: number): number {
  const sizes = [...offered].filter(([name]) => /^f[tsa]?\d+$/.test(name)).map(([, size]) => size);
  if (sizes.length === 0) return wordSize === 8 || offered.has('fcsr') ? 8 : 0;
  return sizes.every((size) => size === 4) ? 4 : 8;
}

export function coreLayout(model: DataModel): CoreLayout {
  const { byteOrder, wordSize } = model;
  const describe = (floatSize: number, vectorLength: number) => describeShape(wordSize, floatSize, vectorLength);
  const vectorSets = (length: number): NoteSet[] => (length ? [vectorSet(byteOrder, wordSize, length)] : []);
  return {
    describe: (offered) => describe(floatSizeOf(offered, wordSize), offered.get('v0') ?? 0),
    fullest: () => describe(8, LONGEST_VECTOR),
    general: lazy(() => generalSet(model)),
    readNotes(notes) {
      const length = vectorLengthOf(notes, model);
      const hasFloats = wordSize === 8 || notes.find(NT_PRFPREG) !== undefined;
      const images = [notes.general, ...notes.images(floatSet(byteOrder), ...vectorSets(length))];
      return { description: describe(hasFloats ? 8 : 0, length), images };
    },
    notesToSave: ({ description }) => [
      // Linux has no note for single precision alone.
      ...(description.find('f0')?.type.size === 8 ? [floatSet(byteOrder)] : []),
      ...vectorSets(description.find('v0')?.type.size ?? 0),
    ],
  };
}
