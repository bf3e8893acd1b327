import { defineCpu } from '../common/define-cpu';
import { callingConvention } from '../riscv-common/calls';
import { coreLayout } from '../riscv-common/core-layout';
import { dataAbi } from '../riscv-common/data-abi';
import { frameRules } from '../riscv-common/frames';
import { instructionSet } from '../riscv-common/instructions';
import { linkage } from '../riscv-common/linkage';
import { stubRules } from '../riscv-common/stub';
import { systemCalls } from './system-calls';

export const riscv64 = defineCpu({ name: 'riscv64', wordSize: 8, byteOrder: 'little' }, (model, file) => ({
  core: coreLayout(model),
  frames: frameRules(),
  instructions: instructionSet(),
  data: dataAbi(),
  faults: () => (require('../riscv-common/faults') as typeof import('../riscv-common/faults')).faultRules,
  systemCalls,
  tasks: () => (require('../riscv-common/tasks') as typeof import('../riscv-common/tasks')).taskRules,
  linkage,
  calls: callingConvention(model, file),
  stub: stubRules(),
}));
