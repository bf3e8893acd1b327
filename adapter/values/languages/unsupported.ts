// Languages that are read by C's rules for want of their own, and so are marked.
import { DW_AT } from '../../dwarf/constants';
import type { Unit } from '../../dwarf/unit';
import type { Rules } from './language';

/** `DW_LANG_*` (DWARF 5, 7.12, and the codes that dwarfstd.org has added since). */
const NAMES: Readonly<Record<string, readonly number[]>> = {
  Ada: [0x03, 0x0d, 0x2e, 0x2f],
  COBOL: [0x05, 0x06],
  Pascal: [0x09],
  'Modula-2': [0x0a],
  Java: [0x0b],
  D: [0x13],
  Haskell: [0x18],
  OCaml: [0x1b],
  Swift: [0x1e],
  Julia: [0x1f],
  Kotlin: [0x26],
  Zig: [0x27],
  Crystal: [0x28],
};

/** Objective-C, Objective-C++, OpenCL and HIP lay out their data as C and C++ do. */
const DIALECTS_OF_C = [0x10, 0x11, 0x15, 0x30];

/** Compilers that may call their language C or C++. */
const PRODUCERS: Readonly<Record<string, RegExp>> = {
  Zig: /^zig /,
  Pascal: /^Free Pascal/,
  D: /^(LDC|Digital Mars D|GNU D)\b/,
  Odin: /^odin\b/,
  Crystal: /^Crystal\b/,
};

export const languageCode = (unit: Unit) => unit.root().number(DW_AT.language);

function markedAs(name: string): Rules {
  return { doubt: `${name} is unsupported: read as C` };
}

export function rulesOfForeignProducer({ producer = '' }: Unit): Rules | undefined {
  const name = Object.keys(PRODUCERS).find((language) => PRODUCERS[language].test(producer));
  return name === undefined ? undefined : markedAs(name);
}

export function rulesOfUnlisted(code: number): Rules {
  if (DIALECTS_OF_C.includes(code)) return { hasThis: true };
  return markedAs(Object.keys(NAMES).find((name) => NAMES[name].includes(code)) ?? `language 0x${code.toString(16)}`);
}
