import type { DataModel } from '../../binary/integers';
import type { ElfFile } from '../../elf/elf-file';
import { defineCpu } from '../common/define-cpu';
import { coreLayout, refuseN32 } from './core-layout';
import { dataAbi } from './data-abi';
import { frameRules } from './frames';
import { instructionSet } from './instructions';
import { signalAbi } from './signals';

const EF_MIPS_ABI2 = 0x20;

function aspects(model: DataModel, file?: ElfFile) {
  if (file && file.header.flags & EF_MIPS_ABI2) refuseN32(file.name);
  return {
    core: coreLayout(model),
    frames: frameRules(model),
    instructions: instructionSet(model),
    data: dataAbi(model),
    faults: () => (require('./faults') as typeof import('./faults')).faultRules(model),
    linkage: { modeMask: 1 },
    signals: signalAbi(),
  };
}

/** The o32 ABI. */
export const mips = defineCpu({ name: 'mips', wordSize: 4, byteOrder: 'big' }, aspects);
/** The n64 ABI. */
export const mips64 = defineCpu({ name: 'mips64', wordSize: 8, byteOrder: 'big' }, aspects);
