import { UserError } from '../../base/errors';
import { defineCpu } from '../common/define-cpu';
import { coreLayout } from './core-layout';
import { dataAbi } from './data-abi';
import { frameRules } from './frames';
import { instructionSet } from './instructions';
import { systemCalls } from './system-calls';

export const ppc64le = defineCpu({ name: 'ppc64le', wordSize: 8, byteOrder: 'little' }, (_, file) => {
  if (file?.header.byteOrder === 'big') {
    throw new UserError(`${file.name} is for big-endian PowerPC 64, which Corescope does not support.`);
  }
  return {
    core: coreLayout(),
    frames: frameRules(),
    instructions: instructionSet(),
    data: dataAbi(),
    faults: () => (require('./faults') as typeof import('./faults')).faultRules,
    systemCalls,
  };
});
