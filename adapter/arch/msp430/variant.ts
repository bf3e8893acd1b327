// Build attributes: the MSP430 EABI (SLAA534), chapter 13.
import { FormatError, UserError } from '../../base/errors';
import { decodeText } from '../../binary/cursor';
import { buildAttributes } from '../../elf/build-attributes';
import type { ElfFile } from '../../elf/elf-file';
import type { Isa } from './isa';

export interface Variant {
  readonly isa: Isa;
  /** The bytes of a return address: 2 in the small code model and 4 in the large. */
  readonly codePointerSize: number;
  readonly dataPointerSize: number;
  /** Compilers disagree on how some arguments travel, and on the sign of `char`. */
  readonly compiler?: 'clang' | 'gcc';
}

const SHT_MSP430_ATTRIBUTES = 0x70000003;
const Tag = { isa: 4, codeModel: 6, dataModel: 8 } as const;
/** The families in the low byte of `e_flags` that have the MSP430X. */
const EXTENDED_FAMILIES = [26, 45, 46, 47, 54];
/** From version 4.5 on, mspgcc sets this bit of `e_flags`, and the low byte is then 0 for the plain CPU. */
const MSPGCC_FLAGS = 0x10000000;

/** By the value of the attribute. The first of each stands for "not said". */
const ISAS = [undefined, 'msp430', 'msp430x'] as const;
const CODE_POINTER_SIZES = [2, 2, 4];
const DATA_POINTER_SIZES = [2, 2, 4, 4];

function isExtendedByFlags(flags: number): boolean {
  return flags & MSPGCC_FLAGS ? (flags & 0xff) !== 0 : EXTENDED_FAMILIES.includes(flags & 0xff);
}

export function variantOf(file?: ElfFile): Variant {
  if (!file) return { isa: 'msp430', codePointerSize: 2, dataPointerSize: 2 };
  const section = file.sections().find(({ type }) => type === SHT_MSP430_ATTRIBUTES);
  const attributes = buildAttributes(file, section, 'mspabi');
  const lookUp = <T>(tag: number, what: string, values: readonly T[]): T => {
    const value = attributes.get(tag)?.reduce((a, b) => Math.max(a, b)) ?? 0;
    if (value < values.length) return values[value];
    throw new UserError(`${file.name} is built for an MSP430 ${what} that Corescope does not know (number ${value}).`);
  };
  const codePointerSize = lookUp(Tag.codeModel, 'code model', CODE_POINTER_SIZES);
  const dataPointerSize = lookUp(Tag.dataModel, 'data model', DATA_POINTER_SIZES);
  const isLarge = codePointerSize > 2 || dataPointerSize > 2;
  const implied = isLarge || isExtendedByFlags(file.header.flags) ? 'msp430x' : 'msp430';
  const isa = lookUp(Tag.isa, 'instruction set', ISAS) ?? implied;
  if (isLarge && isa === 'msp430') {
    throw new FormatError(file.name, 'its attributes ask for a large memory model without the MSP430X');
  }
  return { isa, codePointerSize, dataPointerSize, compiler: compilerOf(file) };
}

/** Clang comes first, because its programs are often linked with GCC's libraries. */
function compilerOf(file: ElfFile): Variant['compiler'] {
  const section = file.section('.comment');
  const comment = section ? decodeText(file.storedBytes(section)) : '';
  if (comment.includes('clang version')) return 'clang';
  return comment.includes('GCC:') ? 'gcc' : undefined;
}
