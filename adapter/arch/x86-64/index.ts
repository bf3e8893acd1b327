import { defineCpu } from '../common/define-cpu';
import { callingConvention } from './calls';
import { coreLayout } from './core-layout';
import { dataAbi } from './data-abi';
import { frameRules } from './frames';
import { instructionSet } from '../x86-common/instructions';
import { linkage } from './linkage';
import { stubRules } from './stub';
import { systemCalls } from './system-calls';

export const x86_64 = defineCpu({ name: 'x86_64', wordSize: 8, byteOrder: 'little' }, (model) => ({
  core: coreLayout(model),
  frames: frameRules(),
  instructions: instructionSet(model),
  data: dataAbi(),
  faults: () => (require('../x86-common/faults') as typeof import('../x86-common/faults')).faultRules(model.wordSize),
  systemCalls,
  linkage,
  calls: callingConvention(model),
  stub: stubRules(),
}));
