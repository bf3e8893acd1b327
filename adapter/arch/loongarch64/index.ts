import { defineCpu } from '../common/define-cpu';
import { coreLayout } from './core-layout';
import { dataAbi } from './data-abi';
import { faultRules, frameRules } from './frames';
import { linkage } from './linkage';
import { systemCalls } from './system-calls';

export const loongarch64 = defineCpu({ name: 'loongarch64', wordSize: 8, byteOrder: 'little' }, () => ({
  core: coreLayout(),
  frames: frameRules(),
  // Capstone 5 has no LoongArch, so instructions are shown as numbers.
  instructions: { encoding: { alignment: 4, longest: 4, byteOrder: 'little', decoder: () => undefined } },
  data: dataAbi(),
  faults: () => faultRules,
  linkage,
  systemCalls,
}));
