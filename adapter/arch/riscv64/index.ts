import { defineCpu } from '../common/define-cpu';
import { callingConvention } from './calls';
import { coreLayout } from './core-layout';
import { dataAbi } from './data-abi';
import { frameRules } from './frames';
import { instructionSet } from './instructions';
import { linkage } from './linkage';
import { stubRules } from './stub';
import { systemCalls } from './system-calls';

export const riscv64 = defineCpu({ name: 'riscv64', wordSize: 8, byteOrder: 'little' }, (model, file) => ({
  core: coreLayout(model),
  frames: frameRules(),
  instructions: instructionSet(),
  data: dataAbi(),
  faults: () => (require('./faults') as typeof import('./faults')).faultRules,
  systemCalls,
  tasks: () => (require('./tasks') as typeof import('./tasks')).taskRules,
  linkage,
  calls: callingConvention(model, file),
  stub: stubRules(),
}));
