import type { DataModel } from '../../binary/integers';
import type { DataAbi } from '../data-abi';

/** There is no `threadStorage`: the thread pointer is in a register that Linux puts in no core. */
export function dataAbi({ wordSize }: DataModel): DataAbi {
  const common = { charIsSigned: true, virtualFlagInAdjustment: true };
  if (wordSize === 8) return { ...common, longDouble: { format: 'quad', size: 16 } };
  return { ...common, maxAlignment: 8, widerNames: ({ name }) => (/^f\d/.test(name) ? [`d${name.slice(1)}`] : []) };
}
