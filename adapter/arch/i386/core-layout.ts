// The structures are in the kernel's arch/x86/include/asm/user_32.h.
import { lazy } from '../../base/lazy';
import { Unknown } from '../../base/unknown';
import { type DataModel, decodeUnsigned, encodeInteger } from '../../binary/integers';
import { padding, registerSet, type Slot, slotsOf } from '../../registers/register-set';
import { readInteger, type RegisterValues } from '../../registers/register-values';
import { names, numbered, shared } from '../../registers/tables';
import type { CoreLayout, NoteSet, SavedNote, ThreadNotes } from '../core-layout';
import { linuxNote, noteSet, NT_PRFPREG } from '../linux/notes';
import { ALL_EXTENSIONS, extensionsOf } from '../x86-common/float-registers';
import { describeShape } from './registers';
import { floatNotesToSave, readFloatNotes } from '../x86-common/xsave';

const NT_PRXFPREG = linuxNote('NT_PRXFPREG', 0x46e62b7f);
const NT_386_TLS = linuxNote('NT_386_TLS', 0x200);

/** `struct user_regs_struct` */
const GENERAL_ORDER = 'ebx ecx edx esi edi ebp eax ds es fs gs orig_eax eip cs eflags esp ss';

/** `struct user_i387_struct`, the FSAVE area. */
const fsaveSet = lazy(() => {
  const half = (register: string): Slot => ({ register, size: 2, rest: 'zero' });
  return noteSet(NT_PRFPREG, 'little', [
    ...names('fctrl fstat ftag').flatMap((register) => [half(register), padding(2)]),
    ...slotsOf(['fioff'], 4),
    half('fiseg'),
    half('fop'),
    ...slotsOf(['fooff'], 4),
    half('foseg'),
    padding(2),
    ...slotsOf(numbered('st', 8), 10),
  ]);
});

/** NT_386_TLS is an array of `struct user_desc`: entry_number, base_addr, limit, flags. */
const DESCRIPTOR_SIZE = 16;
const TLS_DESCRIPTORS = 3;

const tlsSet = shared((index: number) => {
  const slots = [padding(index * DESCRIPTOR_SIZE + 4), ...slotsOf(['gs_base'], 4), padding(8)];
  return noteSet(NT_386_TLS, 'little', slots, DESCRIPTOR_SIZE);
});

/** The thread pointer is the base of the descriptor that gs selects. */
function selectedTlsSet(notes: ThreadNotes): NoteSet[] {
  const descriptors = notes.find(NT_386_TLS);
  if (!descriptors) return [];
  const word = (bytes: Uint8Array, offset: number) => decodeUnsigned(bytes.subarray(offset, offset + 4), 'little');
  const entry = word(notes.general.bytes, names(GENERAL_ORDER).indexOf('gs') * 4) >> 3n;
  for (let index = 0; index < TLS_DESCRIPTORS; index++) {
    if (entry !== 0n && word(descriptors, index * DESCRIPTOR_SIZE) === entry) return [tlsSet(index)];
  }
  return [];
}

function tlsNoteToSave(registers: RegisterValues): SavedNote[] {
  const gs = readInteger(registers, 'gs');
  return gs instanceof Unknown
    ? []
    : [{ ...tlsSet(0), finish: (body) => body.set(encodeInteger(gs >> 3n, 4, 'little')) }];
}

export function coreLayout({ byteOrder, wordSize }: DataModel): CoreLayout {
  return {
    describe: (offered) => describeShape(extensionsOf(offered)),
    fullest: () => describeShape(ALL_EXTENSIONS),
    general: lazy(() => registerSet('NT_PRSTATUS', byteOrder, slotsOf(names(GENERAL_ORDER), 4))),
    readNotes(notes) {
      const { extensions, images } = readFloatNotes(notes, NT_PRXFPREG, wordSize);
      const older = notes.images(fsaveSet(), ...selectedTlsSet(notes));
      return { description: describeShape(extensions), images: [notes.general, ...older, ...images] };
    },
    notesToSave: (registers) => [
      fsaveSet(),
      ...floatNotesToSave(registers, NT_PRXFPREG, wordSize),
      ...tlsNoteToSave(registers),
    ],
  };
}
