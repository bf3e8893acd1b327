import { readInteger } from '../../registers/register-values';
import type { DataAbi } from '../data-abi';

export function dataAbi(): DataAbi {
  return {
    longDouble: { format: 'quad', size: 16 },
    threadStorage: {
      variant: 'above',
      gap: 0,
      glibcTableOffset: -16,
      blockBias: 0x800,
      threadPointer: (registers) => readInteger(registers, 'tp'),
    },
  };
}
