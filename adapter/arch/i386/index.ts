import { defineCpu } from '../common/define-cpu';
import { coreLayout } from './core-layout';
import { dataAbi } from './data-abi';
import { frameRules } from './frames';
import { instructionSet } from '../x86-common/instructions';
import { linkage } from './linkage';
import { systemCalls } from './system-calls';

export const i386 = defineCpu({ name: 'i386', wordSize: 4, byteOrder: 'little' }, (model) => ({
  core: coreLayout(model),
  frames: frameRules(),
  instructions: instructionSet(model),
  data: dataAbi(),
  faults: () => (require('../x86-common/faults') as typeof import('../x86-common/faults')).faultRules(model.wordSize),
  systemCalls,
  linkage,
}));
