import { UserError } from '../../base/errors';
import type { ElfFile } from '../../elf/elf-file';
import { defineCpu } from '../common/define-cpu';
import { hardwareFault } from './causes';
import { coreLayout } from './core-layout';
import { call0Rules, windowedRules } from './frames';
import { instructionSet } from './instructions';

/** The linker records the ABI as text in a note. */
function usesCall0(file: ElfFile | undefined): boolean {
  const section = file?.section('.xtensa.info');
  return file !== undefined && section !== undefined && Buffer.from(file.storedBytes(section)).includes('\nABI=1');
}

export const xtensa = defineCpu({ name: 'xtensa', wordSize: 4, byteOrder: 'little' }, (model, file) => {
  if (model.byteOrder === 'big')
    throw new UserError(`${file?.name} is for big-endian Xtensa, which Corescope does not support.`);
  return {
    core: coreLayout(),
    frames: usesCall0(file) ? call0Rules() : windowedRules(),
    instructions: instructionSet(),
    data: {},
    faults: () => ({ hardwareFault }),
  };
});
