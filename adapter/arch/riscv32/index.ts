// RV32 is RV64 with narrower words, so it has no aspects of its own.
import { defineCpu } from '../common/define-cpu';
import { callingConvention } from '../riscv64/calls';
import { coreLayout } from '../riscv64/core-layout';
import { dataAbi } from '../riscv64/data-abi';
import { frameRules } from '../riscv64/frames';
import { instructionSet } from '../riscv64/instructions';
import { linkage } from '../riscv64/linkage';
import { stubRules } from '../riscv64/stub';

export const riscv32 = defineCpu({ name: 'riscv32', wordSize: 4, byteOrder: 'little' }, (model, file) => ({
  core: coreLayout(model),
  frames: { ...frameRules(), variadicSaveSizes: [16n, 32n] },
  instructions: instructionSet(model.wordSize),
  data: dataAbi(),
  faults() {
    const { faultRules } = require('../riscv64/faults') as typeof import('../riscv64/faults');
    // The layout of Linux's signal frame is RV64's.
    return { ...faultRules, signalFrame: undefined };
  },
  tasks: () => (require('../riscv64/tasks') as typeof import('../riscv64/tasks')).taskRules,
  linkage,
  calls: callingConvention(model, file),
  stub: stubRules(model.wordSize),
}));
