import { UserError } from '../../base/errors';
import { lazy } from '../../base/lazy';
import { padding, registerSet, slotsOf } from '../../registers/register-set';
import { names, numbered } from '../../registers/tables';
import type { CoreLayout } from '../core-layout';
import { description } from './registers';

/** `xtensa_elf_gregset_t`, as firmware fills it in: every window is spilled, and the visible one comes first. */
const generalSet = () =>
  registerSet('NT_PRSTATUS', 'little', [
    ...slotsOf(names('pc ps lbeg lend lcount sar'), 4),
    padding(58 * 4),
    ...slotsOf(numbered('a', 16), 4),
    padding(48 * 4),
  ]);

export function coreLayout(): CoreLayout {
  return {
    describe: description,
    fullest: description,
    general: lazy(generalSet),
    readNotes(notes) {
      // Linux leaves the callers' windows in the register file.
      if (notes.capabilities !== undefined)
        throw new UserError('This core is from Linux on Xtensa. Corescope opens only dumps of firmware from that CPU.');
      return { description: description(), images: [notes.general] };
    },
    notesToSave: () => [],
  };
}
