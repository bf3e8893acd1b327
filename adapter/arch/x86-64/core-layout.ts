import { lazy } from '../../base/lazy';
import type { DataModel } from '../../binary/integers';
import { registerSet, slotsOf } from '../../registers/register-set';
import { names } from '../../registers/tables';
import type { CoreLayout } from '../core-layout';
import { ALL_EXTENSIONS, extensionsOf } from '../x86-common/float-registers';
import { floatNotesToSave, readFloatNotes } from '../x86-common/xsave';
import { NT_PRFPREG } from '../linux/notes';
import { describeShape } from './registers';

/** `struct user_regs_struct` in the kernel's arch/x86/include/asm/user_64.h. */
const GENERAL_ORDER =
  'r15 r14 r13 r12 rbp rbx r11 r10 r9 r8 rax rcx rdx rsi rdi orig_rax rip cs eflags rsp ss fs_base gs_base ds es fs gs';

export function coreLayout({ byteOrder, wordSize }: DataModel): CoreLayout {
  return {
    describe: (offered) => describeShape(extensionsOf(offered)),
    fullest: () => describeShape(ALL_EXTENSIONS),
    general: lazy(() => registerSet('NT_PRSTATUS', byteOrder, slotsOf(names(GENERAL_ORDER), 8))),
    readNotes(notes) {
      const { extensions, images } = readFloatNotes(notes, NT_PRFPREG, wordSize);
      return { description: describeShape(extensions), images: [notes.general, ...images] };
    },
    notesToSave: (registers) => floatNotesToSave(registers, NT_PRFPREG, wordSize),
  };
}
