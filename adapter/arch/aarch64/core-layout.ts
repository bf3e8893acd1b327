// The structures are in the kernel's arch/arm64/include/uapi/asm/ptrace.h.
import { lazy } from '../../base/lazy';
import type { ByteOrder, DataModel } from '../../binary/integers';
import { padding, registerSet, slotsOf } from '../../registers/register-set';
import { numbered, shared } from '../../registers/tables';
import type { CoreLayout, NoteSet, OfferedRegisters } from '../core-layout';
import { linuxNote, noteSet, NT_PRFPREG } from '../linux/notes';
import { describeShape, isVectorLength, LONGEST_VECTOR, OPTIONAL_REGISTERS } from './registers';
import { readScalableNotes, scalableNotesToSave } from './scalable-notes';

const NT_ARM_TLS = linuxNote('NT_ARM_TLS', 0x401);
const BELOW_TOP_BYTE = (1n << 56n) - 1n;
const PT_AARCH64_MEMTAG_MTE = 0x70000002;

/** `struct user_pt_regs` */
const generalSet = (order: ByteOrder) =>
  registerSet('NT_PRSTATUS', order, slotsOf([...numbered('x', 31), 'sp', 'pc', 'cpsr'], 8));

const fixedSets = shared((order: ByteOrder, hasTpidr2: boolean): NoteSet[] => {
  const words = (...registers: string[]) => slotsOf(registers, 8);
  return [
    // `struct user_fpsimd_state`
    noteSet(NT_PRFPREG, order, [...slotsOf(numbered('v', 32), 16), ...slotsOf(['fpsr', 'fpcr'], 4), padding(8)]),
    noteSet(NT_ARM_TLS, order, hasTpidr2 ? words('tpidr', 'tpidr2') : words('tpidr'), 8),
    noteSet(linuxNote('NT_ARM_PAC_MASK', 0x406), order, words('pauth_dmask', 'pauth_cmask')),
    noteSet(linuxNote('NT_ARM_TAGGED_ADDR_CTRL', 0x409), order, words('tag_ctl')),
    noteSet(linuxNote('NT_ARM_FPMR', 0x40e), order, words('fpmr')),
    noteSet(linuxNote('NT_ARM_POE', 0x40f), order, words('por_el0')),
    noteSet(linuxNote('NT_ARM_GCS', 0x410), order, words('gcs_features_enabled', 'gcs_features_locked', 'gcspr')),
  ];
});

function describe(offered: OfferedRegisters) {
  const checked = (length: number) => (isVectorLength(length) ? length : 0);
  return describeShape({
    vectorLength: checked(offered.get('z0') ?? 0),
    streamingLength: checked(Math.sqrt(offered.get('za') ?? 0)),
    optional: OPTIONAL_REGISTERS.filter((name) => offered.has(name)),
  });
}

export function coreLayout({ byteOrder }: DataModel): CoreLayout {
  return {
    describe,
    // Linux turns on Top Byte Ignore, and memory tagging and HWASan keep their tags there.
    untag: (pointer) => (pointer > BELOW_TOP_BYTE ? pointer & BELOW_TOP_BYTE : pointer),
    tags: {
      segmentType: PT_AARCH64_MEMTAG_MTE,
      granule: 16n,
      pointerTag: (pointer) => Number((pointer >> 56n) & 0xfn),
    },
    fullest: () =>
      describeShape({ vectorLength: LONGEST_VECTOR, streamingLength: LONGEST_VECTOR, optional: OPTIONAL_REGISTERS }),
    general: lazy(() => generalSet(byteOrder)),
    readNotes(notes) {
      const fixed = notes.images(...fixedSets(byteOrder, (notes.find(NT_ARM_TLS)?.length ?? 0) >= 16));
      const { vectorLength, streamingLength, hasZt0, images } = readScalableNotes(notes, byteOrder);
      const optional = OPTIONAL_REGISTERS.filter((name) =>
        name === 'zt0' ? hasZt0 : fixed.some(({ set }) => set.slots.some(({ register }) => register === name)),
      );
      const description = describeShape({ vectorLength, streamingLength, optional });
      return { description, images: [notes.general, ...fixed, ...images] };
    },
    notesToSave: (registers) => [
      ...fixedSets(byteOrder, registers.description.find('tpidr2') !== undefined),
      ...scalableNotesToSave(registers, byteOrder),
    ],
  };
}
