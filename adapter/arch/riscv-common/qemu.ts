// The CPU that QEMU must model for a program, from `Tag_RISCV_arch` (RISC-V ELF psABI, "Attributes").
import { UserError } from '../../base/errors';
import { stringAttributes } from '../../elf/build-attributes';
import type { ElfFile } from '../../elf/elf-file';

const TAG_ARCH = 5;
/** In bits. */
const VectorLength = { usual: 128, longest: 1024 };
/** Without the version, QEMU 7.2 prints a note as if it were the program's. */
const VECTORS = 'v=true,vext_spec=v1.0';

/** What QEMU's `rv32` and `rv64` have without being asked. */
const USUAL = /^([iemafdc]|zicsr|zifencei|zihintpause|zmmul|zaamo|zalrsc|zc[ad]|zb[abcs])$/;
/** What a QEMU from before the CPU `max` can turn on, by extension, as it spells them. */
const PROPERTIES: readonly (readonly [RegExp, string])[] = [
  [/^(v|zve\d+[xfd])$/, VECTORS],
  [/^zv?fh$/, 'Zfh=true'],
  [/^zv?fhmin$/, 'Zfhmin=true'],
  [/^(zbk[bcx]|zkn[deh]|zksed|zksh|zkr)$/, '$&=true'],
];

/** `rv64i2p1_m2p0_zicsr2p0` gives `i`, `m` and `zicsr`. Single letters need no underscore between them. */
export function extensionsIn(isa: string): string[] {
  const parts = isa
    .toLowerCase()
    .replace(/^rv\d+/, '')
    .split('_');
  return parts.flatMap((part) => {
    if (/^[zsx]/.test(part)) return [part.replace(/\d+p\d+$/, '')];
    return part.replace(/\d+(p\d+)?/g, '').match(/[a-z]/g) ?? [];
  });
}

export function cpuFor(program: ElfFile, models: () => readonly string[]): string | undefined {
  const attributes = stringAttributes(program, program.section('.riscv.attributes'), 'riscv');
  const unusual = (attributes.get(TAG_ARCH) ?? []).flatMap(extensionsIn).filter((name) => !USUAL.test(name));
  if (unusual.length === 0) return undefined;
  const least = unusual.reduce((most, name) => Math.max(most, Number(/^zvl(\d+)b$/.exec(name)?.[1] ?? 0)), 0);
  const length = least > VectorLength.usual ? [`vlen=${least}`] : [];
  if (models().includes('max')) return ['max', ...length].join();
  const properties = PROPERTIES.flatMap(([extension, property]) =>
    unusual.filter((name) => extension.test(name)).map((name) => name.replace(extension, property)),
  );
  return [`rv${program.header.wordSize * 8}`, ...new Set(properties), ...length].join();
}

export function withVectorLength(cpu: string, bytes: number): string {
  const bits = bytes * 8;
  if (!Number.isInteger(Math.log2(bits)) || bits > VectorLength.longest) {
    throw new UserError(`On RISC-V, "vectorLength" must be 128, 256, 512 or 1024, not ${bits}.`);
  }
  return `${cpu},${VECTORS},vlen=${bits}`;
}
