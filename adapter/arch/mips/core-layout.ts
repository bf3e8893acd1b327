// The kernel's arch/mips/include/uapi/asm/reg.h and arch/mips/kernel/ptrace.c. QEMU's cores have the same layout.
import { UserError } from '../../base/errors';
import { lazy } from '../../base/lazy';
import { type DataModel, decodeUnsigned } from '../../binary/integers';
import { padding, registerSet, slotsOf } from '../../registers/register-set';
import { names, numbered } from '../../registers/tables';
import { hasAny } from '../common/offered-registers';
import type { CoreLayout } from '../core-layout';
import { noteSet, NT_PRFPREG } from '../linux/notes';
import { describeShape, floatSlots, STATUS_FR } from './registers';

const ELF_NGREG = 45;
/** In words of o32's set. */
const [O32_R0, O32_STATUS] = [6, 42];

export function refuseN32(name: string): never {
  throw new UserError(`${name} is for the n32 ABI of MIPS, which Corescope does not support. It supports o32 and n64.`);
}

function generalSet({ wordSize, byteOrder }: DataModel) {
  const before = wordSize === 8 ? 0 : O32_R0;
  const stored = [...numbered('r', 32), ...names('lo hi pc badvaddr status cause')];
  return registerSet('NT_PRSTATUS', byteOrder, [
    padding(before * wordSize),
    ...slotsOf(stored, wordSize),
    padding((ELF_NGREG - before - stored.length) * wordSize),
  ]);
}

export function coreLayout(model: DataModel): CoreLayout {
  const { wordSize, byteOrder } = model;
  const floatSet = lazy(() =>
    noteSet(NT_PRFPREG, byteOrder, [...slotsOf(floatSlots(wordSize), 8), ...slotsOf(['fcsr', 'fir'], 4)]),
  );
  const isWide = (general: Uint8Array) => {
    const status = decodeUnsigned(general.subarray(O32_STATUS * 4).subarray(0, 4), byteOrder);
    return wordSize === 8 || (status & (1n << BigInt(STATUS_FR))) !== 0n;
  };
  return {
    describe: (offered) => describeShape(wordSize, wordSize === 8 || hasAny(offered, /^d\d*[13579]$/)),
    fullest: () => describeShape(wordSize, true),
    general: lazy(() => generalSet(model)),
    readNotes(notes) {
      // Not every core names its ABI in its header.
      if (wordSize === 4 && notes.general.bytes.length >= ELF_NGREG * 8) refuseN32('The core');
      return {
        description: describeShape(wordSize, isWide(notes.general.bytes)),
        images: [notes.general, ...notes.images(floatSet())],
      };
    },
    notesToSave: () => [floatSet()],
  };
}
