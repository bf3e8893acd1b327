// A unit with nothing but a list of macros, assembled by DWARF 5, 6.3.
import { Dwarf } from '../../adapter/dwarf/dwarf';
import { macrosOf } from '../../adapter/dwarf/macros';
import { SectionData } from '../../adapter/elf/section-data';

const text = (string) => [...Buffer.from(`${string}\0`)];
const u32 = (number) => [number, 0, 0, 0];
const counted = (...bytes) => [...u32(bytes.length), ...bytes];

/** `/a.c` defines A on line 1, includes `/b.h` on line 2, and undefines A on line 6. The header defines B and C. */
const aroundHeader = (...header) => [3, 0, 1, 1, 1, ...text('A 1'), 3, 2, 2, ...header, 4, 2, 6, ...text('A'), 4, 0];
const IMPORTED = [5, 0, 0, 5, 1, ...u32(0), 1, 3, ...text('C 3'), 0];
/** The header describes the vendor's code 0xe0 as taking one `DW_FORM_udata`. */
const MAIN = (imported) => [5, 0, 6, ...u32(0), 1, 0xe0, 1, 0x0f, ...aroundHeader(0xe0, 9, 7, ...u32(imported))];

export const SOUND_MACROS = {
  macro: [...MAIN(MAIN(0).length), ...IMPORTED],
  macinfo: aroundHeader(0xff, 9, ...text('vendor'), 1, 1, ...text('B(x) x'), 1, 3, ...text('C 3')),
};

export function macrosFrom(form, bytes, damaged) {
  const lineHeader = [1, 1, 1, 0, 1, 1, 0, ...text('/a.c'), 0, 0, 0, ...text('/b.h'), 0, 0, 0, 0];
  const sections = {
    // A compile unit with `DW_AT_stmt_list`, and `DW_AT_macros` or `DW_AT_macro_info`.
    '.debug_abbrev': [1, 0x11, 0, 0x10, 0x17, form === 'macro' ? 0x79 : 0x43, 0x17, 0, 0, 0],
    '.debug_info': counted(4, 0, ...u32(0), 8, 1, ...u32(0), ...u32(0)),
    '.debug_line': counted(4, 0, ...counted(...lineHeader)),
    '.debug_str': text('B(x) x'),
    [`.debug_${form}`]: bytes,
  };
  const named = (name) => (sections[name] ? [new SectionData(name, 'little', Buffer.from(sections[name]))] : []);
  const owner = { bias: 0n, isLinked: () => true, alternate: () => undefined, splitUnit: () => undefined, damaged };
  return macrosOf(new Dwarf({ fileName: 'assembled', named }, owner).units()[0]);
}
