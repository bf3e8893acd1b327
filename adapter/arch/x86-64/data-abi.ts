import { readInteger } from '../../registers/register-values';
import type { DataAbi } from '../data-abi';
import { x86Data } from '../x86-common/data-abi';

export function dataAbi(): DataAbi {
  return {
    ...x86Data,
    longDouble: { format: 'x87', size: 16 },
    threadStorage: { variant: 'below', threadPointer: (registers) => readInteger(registers, 'fs_base') },
  };
}
