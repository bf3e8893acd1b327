// DWARF gives only a float's size, and on some targets the format of a `long double` is the build's choice.
import type { Architecture } from '../../arch/architecture';
import { DW_TAG } from '../../dwarf/constants';
import type { Die } from '../../dwarf/die';
import type { ElfFile } from '../../elf/elf-file';
import { moduleOf } from '../../symbols/module';
import { builtinTypes } from './builtin';
import type { FloatType } from './type';

/** Of several inputs that say, the first is the program's own and the rest are libraries. */
function gnuAttribute(file: ElfFile, tag: number): number | undefined {
  const { buildAttributes } = require('../../elf/build-attributes') as typeof import('../../elf/build-attributes');
  return buildAttributes(file, file.section('.gnu.attributes'), 'gnu').get(tag)?.[0];
}

/** `long double` in the unit of an entry. */
export function longDoubleIn(die: Die, architecture: Architecture): FloatType {
  const usual = builtinTypes(architecture).longDouble;
  if (!architecture.data.longDoubleFormat) return usual;
  const module = moduleOf(die);
  const format = architecture.data.longDoubleFormat({
    producer: die.unit.producer ?? '',
    isBaseType: die.tag === DW_TAG.base_type,
    gnuAttribute: (tag) => module.unlessDamaged(() => module.anyFile && gnuAttribute(module.anyFile, tag)),
    dynamicNames: () => module.symbols.dynamicNames(),
  });
  if (!format) return { ...usual, isFormatGuessed: true };
  return format === usual.format ? usual : { ...usual, format, size: 16 };
}
