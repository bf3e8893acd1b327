import { DW_TAG } from '../../dwarf/constants';
import type { Die } from '../../dwarf/die';
import { Walker } from '../../dwarf/walker';
import type { Language } from './language';
import { languageCode } from './unsupported';

/** `DW_LANG_Fortran77`, 90, 95, 03, 08, 18 and 23. */
const CODES = [0x07, 0x08, 0x0e, 0x22, 0x23, 0x2d, 0x3f];
const MAX_TYPE_CHAIN = 8;

/** A C++ class may have thousands of children, so only the first is decoded. */
function firstMemberType({ unit, offset }: Die): Die | undefined {
  const walker = new Walker(unit, offset);
  return walker.abbreviation.hasChildren && walker.next(true) ? unit.entryAt(walker.offset).type : undefined;
}

/** Whether it comes down to one of gfortran's intrinsic types. */
function looksLikeFortran(type: Die): boolean {
  for (let die: Die | undefined = type, left = MAX_TYPE_CHAIN; die && left > 0; left--) {
    if (die.tag === DW_TAG.string_type || die.name?.startsWith('__class_')) return true;
    if (die.tag === DW_TAG.base_type) return die.name?.includes('(kind=') ?? false;
    die = die.tag === DW_TAG.structure_type ? firstMemberType(die) : die.type;
  }
  return false;
}

const fortranRules = () => require('./fortran/rules') as typeof import('./fortran/rules');

export const FORTRAN: Language = {
  name: 'Fortran',
  wrote: (unit) => CODES.includes(languageCode(unit) ?? 0),
  claims: looksLikeFortran,
  parses: (text) => (require('./fortran/parser') as typeof import('./fortran/parser')).isFortran(text),
  runtime: {
    libraries: /^lib(gfortran|quadmath|FortranRuntime|flang_rt)[.-]/,
    functions: /^(_gfortran|_FortranA|Fortran::runtime::)/,
    sources: /\/libgfortran\//,
  },
  rules: () => fortranRules().RULES,
};
