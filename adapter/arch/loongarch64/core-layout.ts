// The structures are in the kernel's arch/loongarch/include/uapi/asm/ptrace.h.
import { lazy } from '../../base/lazy';
import { padding, registerSet, slotsOf } from '../../registers/register-set';
import { numbered } from '../../registers/tables';
import { hasAny } from '../common/offered-registers';
import type { CoreLayout } from '../core-layout';
import { linuxNote, noteSet, NT_PRFPREG } from '../linux/notes';
import { describeShape } from './registers';

const NT_LOONGARCH_LSX = linuxNote('NT_LOONGARCH_LSX', 0xa02);
const NT_LOONGARCH_LASX = linuxNote('NT_LOONGARCH_LASX', 0xa03);
const [HWCAP_LSX, HWCAP_LASX] = [1n << 4n, 1n << 5n];

/** `struct user_pt_regs` */
const general = lazy(() =>
  registerSet('NT_PRSTATUS', 'little', [...slotsOf([...numbered('r', 32), 'orig_a0', 'pc', 'badv'], 8), padding(80)]),
);

/** `struct user_fp_state`, which GDB's `gcore` does not pad. */
const floatSet = lazy(() => {
  const slots = [...slotsOf(numbered('f', 32), 8), ...slotsOf(numbered('fcc', 8), 1), ...slotsOf(['fcsr'], 4)];
  return noteSet(NT_PRFPREG, 'little', [...slots, padding(4)], 268);
});

const vectorSets = lazy(() => [
  noteSet(NT_LOONGARCH_LSX, 'little', slotsOf(numbered('vr', 32), 16)),
  noteSet(NT_LOONGARCH_LASX, 'little', slotsOf(numbered('xr', 32), 32)),
]);

const noteSets = (vectorSize: number) => [...vectorSets().slice(0, vectorSize / 16), floatSet()];

function vectorSizeOf(hasLsx: unknown, hasLasx: unknown): number {
  if (hasLasx) return 32;
  return hasLsx ? 16 : 0;
}

export function coreLayout(): CoreLayout {
  return {
    describe: (offered) => describeShape(vectorSizeOf(hasAny(offered, /^vr\d/), hasAny(offered, /^xr\d/))),
    fullest: () => describeShape(32),
    general,
    readNotes(notes) {
      // A kernel that can handle vectors writes their notes on any CPU.
      const { capabilities = HWCAP_LSX | HWCAP_LASX } = notes;
      const size = vectorSizeOf(
        capabilities & HWCAP_LSX && notes.find(NT_LOONGARCH_LSX),
        capabilities & HWCAP_LASX && notes.find(NT_LOONGARCH_LASX),
      );
      return { description: describeShape(size), images: [notes.general, ...notes.images(...noteSets(size))] };
    },
    notesToSave: ({ description }) => noteSets(vectorSizeOf(description.find('vr0'), description.find('xr0'))),
  };
}
