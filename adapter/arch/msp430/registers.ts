import { RegisterDescription } from '../../registers/description';
import type { Register, RegisterType } from '../../registers/register';
import { codeAddress, dataAddress, flags, GENERAL, numbered, shared, SYSTEM, unsigned } from '../../registers/tables';
import { type Isa, PC, SP, SR } from './isa';

/** By register number. */
export const CPU_REGISTERS = ['pc', 'sp', 'sr', 'cg', ...numbered('r', 12, 4)];

function typeOf(register: number, size: number): RegisterType {
  if (register === SR) return flags(2, { C: 0, Z: 1, N: 2, GIE: 3, CPUOFF: 4, OSCOFF: 5, SCG0: 6, SCG1: 7, V: 8 });
  if (register === PC) return codeAddress(size);
  return register === SP ? dataAddress(size) : unsigned(size);
}

/** A 20-bit register takes four bytes, as it does in memory, and `r4w` is its low word. Only a simulator counts cycles. */
export const describe = shared((isa: Isa, countsCycles: boolean) => {
  const registers = CPU_REGISTERS.map((name, number): Register => ({
    name,
    aliases: number < 4 ? [`r${number}`] : undefined,
    type: typeOf(number, isa === 'msp430' ? 2 : 4),
    group: GENERAL,
    dwarfNumber: number,
  }));
  const words = (isa === 'msp430' ? [] : CPU_REGISTERS.slice(4)).map((register): Register => ({
    name: `${register}w`,
    type: unsigned(2),
    parts: [{ register, offset: 0, size: 2 }],
  }));
  const cycles: Register[] = countsCycles ? [{ name: 'cycles', type: unsigned(8), group: SYSTEM }] : [];
  return new RegisterDescription([...registers, ...words, ...cycles]);
});
