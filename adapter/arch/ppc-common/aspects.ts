import type { DataModel } from '../../binary/integers';
import { coreLayout } from './core-layout';
import { dataAbi } from './data-abi';
import { frameRules } from './frames';
import { instructionSet } from './instructions';
import { systemCalls } from './system-calls';

/** What every PowerPC has. */
export function powerAspects(model: DataModel) {
  return {
    core: coreLayout(model),
    frames: frameRules(model),
    instructions: instructionSet(model),
    data: dataAbi(model),
    systemCalls: systemCalls(model),
  };
}

export const faults64 = () => (require('./faults-64') as typeof import('./faults-64')).faultRules;
