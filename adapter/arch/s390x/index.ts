import { defineCpu } from '../common/define-cpu';
import { coreLayout } from './core-layout';
import { dataAbi } from './data-abi';
import { frameRules } from './frames';
import { instructionSet } from './instructions';
import { linkage } from './linkage';
import { systemCalls } from './system-calls';

export const s390x = defineCpu({ name: 's390x', wordSize: 8, byteOrder: 'big' }, (model) => ({
  core: coreLayout(model),
  frames: frameRules(),
  instructions: instructionSet(),
  data: dataAbi(),
  faults: () => (require('./faults') as typeof import('./faults')).faultRules,
  systemCalls,
  linkage,
}));
