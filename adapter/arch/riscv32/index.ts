// RV32 is RV64 with narrower words, so it has no aspects of its own.
import { defineCpu } from '../common/define-cpu';
import { callingConvention } from '../riscv-common/calls';
import { coreLayout } from '../riscv-common/core-layout';
import { dataAbi } from '../riscv-common/data-abi';
import { frameRules } from '../riscv-common/frames';
import { instructionSet } from '../riscv-common/instructions';
import { linkage } from '../riscv-common/linkage';
import { stubRules } from '../riscv-common/stub';

export const riscv32 = defineCpu({ name: 'riscv32', wordSize: 4, byteOrder: 'little' }, (model, file) => ({
  core: coreLayout(model),
  frames: { ...frameRules(), variadicSaveSizes: [16n, 32n] },
  instructions: instructionSet(model.wordSize),
  data: dataAbi(),
  faults() {
    const { faultRules } = require('../riscv-common/faults') as typeof import('../riscv-common/faults');
    // The layout of Linux's signal frame is RV64's.
    return { ...faultRules, signalFrame: undefined };
  },
  tasks: () => (require('../riscv-common/tasks') as typeof import('../riscv-common/tasks')).taskRules,
  linkage,
  calls: callingConvention(model, file),
  stub: stubRules(model.wordSize),
}));
