import type { DataModel } from '../../binary/integers';
import { numbered } from '../../registers/tables';
import type { OfferedRegisters } from '../core-layout';
import { sized, type StubRules } from '../stub';
import { effectRules, unsteppable } from './effects';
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
    swapUnit(name, { isQemu }) {
      if (!/^([zp]\d+|ffr)$/.test(name)) return undefined;
      if (!isQemu) return 1;
      return name.startsWith('z') ? 16 : 8;
    },
    breakpointKind: () => 4,
    stopsBeforeAccess: true,
    unsteppable,
    qemu: {
      command: byteOrder === 'big' ? 'qemu-aarch64_be' : 'qemu-aarch64',
      withVectorLength: (cpu = 'max', bytes) => `${cpu},sve-default-vector-length=${bytes}`,
      withStreamingLength: (cpu = 'max', bytes) => `${cpu},sme-default-vector-length=${bytes}`,
    },
    effects: effectRules,
    interpreter: byteOrder === 'little' ? interpreter : undefined,
    secondQemu: byteOrder === 'little' ? secondQemu : undefined,
  };
}
