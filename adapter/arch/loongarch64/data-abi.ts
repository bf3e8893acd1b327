import { readInteger } from '../../registers/register-values';
import type { DataAbi } from '../data-abi';

export function dataAbi(): DataAbi {
  return {
    charIsSigned: true,
    longDouble: { format: 'quad', size: 16 },
    widerNames: ({ name }) => (/^f\d/.test(name) ? [`vr${name.slice(1)}`, `xr${name.slice(1)}`] : []),
    threadStorage: {
      variant: 'above',
      gap: 0,
      glibcTableOffset: -16,
      threadPointer: (registers) => readInteger(registers, 'tp'),
    },
  };
}
