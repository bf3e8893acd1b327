import { UserError } from '../base/errors';
import type { ElfFile } from '../elf/elf-file';
import type { Architecture, Cpu, CpuDefinition } from './architecture';

function listed(machine: number, load: () => CpuDefinition): Cpu {
  return {
    machine,
    get name() {
      return load().name;
    },
    architecture: (file) => load().architecture(file),
  };
}

/** By `e_machine`. A CPU's code is loaded when it is first needed. */
export const cpus: readonly Cpu[] = [
  listed(183, () => (require('./aarch64') as typeof import('./aarch64')).aarch64),
  listed(40, () => (require('./arm') as typeof import('./arm')).arm),
  listed(3, () => (require('./i386') as typeof import('./i386')).i386),
  listed(258, () => (require('./loongarch64') as typeof import('./loongarch64')).loongarch64),
  listed(8, () => (require('./mips') as typeof import('./mips')).mips),
  listed(8, () => (require('./mips') as typeof import('./mips')).mips64),
  listed(105, () => (require('./msp430') as typeof import('./msp430')).msp430),
  listed(20, () => (require('./ppc') as typeof import('./ppc')).ppc),
  listed(21, () => (require('./ppc64') as typeof import('./ppc64')).ppc64),
  listed(21, () => (require('./ppc64le') as typeof import('./ppc64le')).ppc64le),
  listed(243, () => (require('./riscv64') as typeof import('./riscv64')).riscv64),
  listed(243, () => (require('./riscv32') as typeof import('./riscv32')).riscv32),
  listed(22, () => (require('./s390x') as typeof import('./s390x')).s390x),
  listed(62, () => (require('./x86-64') as typeof import('./x86-64')).x86_64),
  listed(94, () => (require('./xtensa') as typeof import('./xtensa')).xtensa),
];

/** CPUs that a refusal can name, by `e_machine`. */
const OTHER_CPUS: Partial<Record<number, string>> = {
  2: 'SPARC',
  4: 'm68k',
  15: 'PA-RISC',
  18: 'SPARC',
  42: 'SuperH',
  43: 'SPARC V9',
  50: 'Itanium',
  83: 'AVR',
  92: 'OpenRISC',
  93: 'ARC',
  113: 'Nios II',
  164: 'Hexagon',
  189: 'MicroBlaze',
  190: 'CUDA',
  195: 'ARCv2',
  224: 'AMD GPU',
  247: 'BPF',
  252: 'C-SKY',
  0x9026: 'Alpha',
};

export function cpuOf({ header }: ElfFile): Cpu | undefined {
  const forms = cpus.filter(({ machine }) => machine === header.machine);
  if (forms.length < 2) return forms.at(0);
  const ofSize = forms.filter((cpu) => cpu.architecture().wordSize === header.wordSize);
  return ofSize.find((cpu) => cpu.architecture().byteOrder === header.byteOrder) ?? ofSize.at(0);
}

export function architectureOf(file: ElfFile): Architecture {
  const { machine, wordSize } = file.header;
  const architecture = cpuOf(file)?.architecture(file);
  // x32 and 31-bit s390 share their machine numbers with 64-bit CPUs.
  if (architecture && (architecture.wordSize === 8) === (wordSize === 8)) return architecture;
  const name = architecture
    ? `the ${wordSize * 8}-bit form of ${architecture.name}`
    : (OTHER_CPUS[machine] ?? `ELF machine ${machine}`);
  const supported = cpus.map((cpu) => cpu.name).join(', ');
  throw new UserError(`${file.name} is for ${name}, which Corescope does not support. It supports ${supported}.`);
}
