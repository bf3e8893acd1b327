// The structures are in the kernel's arch/powerpc/include/uapi/asm/ptrace.h and arch/powerpc/kernel/ptrace.
import { lazy } from '../../base/lazy';
import type { DataModel } from '../../binary/integers';
import { padding, registerSet, slotsOf } from '../../registers/register-set';
import { names, numbered } from '../../registers/tables';
import { hasAny } from '../common/offered-registers';
import type { CoreLayout } from '../core-layout';
import { linuxNote, noteSet, NT_PRFPREG } from '../linux/notes';
import { describeShape } from './registers';

const NT_PPC_VMX = linuxNote('NT_PPC_VMX', 0x100);

/** `struct pt_regs`, padded to 48 words. */
const generalSet = ({ wordSize, byteOrder }: DataModel) =>
  registerSet('NT_PRSTATUS', byteOrder, [
    ...slotsOf([...numbered('r', 32), ...names('nip msr orig_r3 ctr lr xer cr')], wordSize),
    padding(wordSize),
    ...slotsOf(names('trap dar dsisr'), wordSize),
    padding(5 * wordSize),
  ]);

function noteSetsOf({ wordSize, byteOrder: order }: DataModel) {
  // In both byte orders `vrsave` is the first word of its quadword.
  const vectors = [...slotsOf([...numbered('vr', 32), 'vscr'], 16), ...slotsOf(['vrsave'], 4), padding(12)];
  const common = [
    noteSet(NT_PRFPREG, order, slotsOf([...numbered('f', 32), 'fpscr'], 8)),
    noteSet(NT_PPC_VMX, order, vectors),
  ];
  if (wordSize === 4) return common;
  return [
    ...common,
    noteSet(linuxNote('NT_PPC_VSX', 0x102), order, slotsOf(numbered('vs', 32, 0, 'h'), 8)),
    noteSet(linuxNote('NT_PPC_TAR', 0x103), order, slotsOf(['tar'], 8)),
    noteSet(linuxNote('NT_PPC_PPR', 0x104), order, slotsOf(['ppr'], 8)),
    noteSet(linuxNote('NT_PPC_DSCR', 0x105), order, slotsOf(['dscr'], 8)),
    noteSet(linuxNote('NT_PPC_EBB', 0x106), order, slotsOf(names('ebbrr ebbhr bescr'), 8)),
    noteSet(linuxNote('NT_PPC_PMU', 0x107), order, slotsOf(names('siar sdar sier mmcr2 mmcr0'), 8)),
  ];
}

export function coreLayout(model: DataModel): CoreLayout {
  const noteSets = lazy(() => noteSetsOf(model));
  const describe = (hasVectors: boolean) => describeShape(model.wordSize, hasVectors || model.wordSize === 8);
  return {
    describe: (offered) => describe(hasAny(offered, /^v/)),
    fullest: () => describe(true),
    general: lazy(() => generalSet(model)),
    readNotes: (notes) => ({
      description: describe(notes.find(NT_PPC_VMX) !== undefined),
      images: [notes.general, ...notes.images(...noteSets())],
    }),
    notesToSave: noteSets,
  };
}
