import { type DataModel, decodeUnsigned } from '../../binary/integers';
import { numbered } from '../../registers/tables';
import type { OfferedRegisters } from '../core-layout';
import { valueOf } from '../effects';
import { GENERIC_WAITS, sized, type StubRules } from '../stub';
import { effectRules, unsteppable } from './effects';
import { isSystemCall } from './effects/system';
import { interpreter } from './interpreter';
import { secondQemu } from './second-qemu/rules';

export function stubRules({ byteOrder }: DataModel): StubRules {
  return {
    architectureName: /^aarch64/,
    undescribed: () => [
      ...sized([...numbered('x', 31), 'sp', 'pc'], 8),
      ['cpsr', 4],
      ...sized(numbered('v', 32), 16),
      ...sized(['fpsr', 'fpcr'], 4),
    ],
    // QEMU describes Z at the longest that the CPU can have.
    vectorLength: { register: 'vg', resize: (offered: OfferedRegisters, vg) => new Map(offered).set('z0', vg * 8) },
    matrix: { register: 'za', lengthRegister: 'svg', unit: 8 },
    // QEMU sends the field `SCTLR_EL1.TCF0`, and not the word of `prctl`.
    trueName: (name, { isQemu }) => (isQemu && name === 'tag_ctl' ? 'tcf0' : undefined),
    swapUnit(name, { isQemu }) {
      if (!/^([zp]\d+|ffr)$/.test(name)) return undefined;
      if (!isQemu) return 1;
      return name.startsWith('z') ? 16 : 8;
    },
    breakpointKind: () => 4,
    stopsBeforeAccess: true,
    unsteppable,
    systemCalls: {
      number: 'x8',
      result: 'x0',
      preserved: [...numbered('x', 30, 1), 'sp'],
      distance: -1,
      endedByHandlers: GENERIC_WAITS,
      sizeOfCallBefore(machine) {
        const word = decodeUnsigned(machine.code.read(valueOf(machine, 'pc') - 4n, 4), 'little');
        return isSystemCall(Number(word)) ? 4 : undefined;
      },
    },
    qemu: {
      command: byteOrder === 'big' ? 'qemu-aarch64_be' : 'qemu-aarch64',
      withVectorLength: (cpu = 'max', bytes) => `${cpu},sve-default-vector-length=${bytes}`,
      withStreamingLength: (cpu = 'max', bytes) => `${cpu},sme-default-vector-length=${bytes}`,
    },
    board: () => (require('./board') as typeof import('./board')).boardRules,
    effects: effectRules,
    interpreter: byteOrder === 'little' ? interpreter : undefined,
    secondQemu: byteOrder === 'little' ? secondQemu : undefined,
  };
}
