// What a firmware file says about the part that it was built for.
import type { ElfFile } from '../../../elf/elf-file';
import { SectionFlag, SectionType } from '../../../elf/headers';
import { type ElfSymbol, symbolSection, SymbolTable } from '../../../elf/symbol-table';

export interface Evidence {
  /** Addresses by name. A linker script has an absolute symbol for each register, or for each that is used. */
  readonly registers: ReadonlyMap<string, number>;
  /** Addresses by name: TI's linker makes a section for each vector, such as `PORT1`. */
  readonly vectors: ReadonlyMap<string, number>;
  /** Where the code stores the watchdog's password, which tells the family when there are no symbols. */
  readonly watchdog?: number;
  readonly stackTop?: number;
  /** The lowest address of code or constants. */
  readonly codeStart?: number;
}

const MAX_PERIPHERALS_END = 0x1000;
/** The largest parts have under 2,000, with the halves of words. */
const MAX_REGISTERS = 4096;
const FIRST_VECTOR = 0xff80;
const WATCHDOGS = [0x120, 0x15c, 0x1cc];
/** mspgcc puts two underscores first. */
const REGISTER_NAME = /^(__)?[A-Z][A-Z0-9][A-Z0-9_]{1,20}$/;
const STACK_TOPS = ['__STACK_END', '__stack'];

function registersAmong(symbols: readonly ElfSymbol[]): Map<string, number> {
  const found = symbols
    .filter(({ isAbsolute, value }) => isAbsolute && value < MAX_PERIPHERALS_END)
    .filter(({ name }) => !/^__(TI|STACK|SYSMEM|MPU|IPE)_/.test(name));
  // An assembler's constants are local symbols. So are the registers of the oldest mspgcc.
  const areLocal = found.some(({ name, binding }) => name === 'WDTCTL' && binding === 'local');
  const registers = found.filter(({ binding }) => areLocal || binding !== 'local').slice(0, MAX_REGISTERS);
  const named = registers.map(({ name, value }): [string, number] => [name.replace(/^__/, ''), Number(value)]);
  return new Map([...named.flatMap(portsOfPair), ...named]);
}

/** Many linker scripts have only the words that two ports share: `PAOUT` holds `P1OUT` and `P2OUT`. */
function portsOfPair([name, address]: [string, number]): [string, number][] {
  const [, pair, register] = /^P([A-F])(IN|OUT|DIR|REN|DS|SEL[01C]?|IES|IE|IFG)$/.exec(name) ?? [];
  if (!pair || address < 0x200) return [];
  const first = 2 * 'ABCDEF'.indexOf(pair) + 1;
  return [0, 1].map((half) => [`P${first + half}${register}`, address + half]);
}

/** `MOV #0x5axx, &WDTCTL` */
function watchdogIn(code: Uint8Array): number | undefined {
  for (let at = 0; at + 6 <= code.length; at += 2) {
    if (code[at] !== 0xb2 || code[at + 1] !== 0x40 || code[at + 3] !== 0x5a) continue;
    const address = code[at + 4] | (code[at + 5] << 8);
    if (WATCHDOGS.includes(address)) return address;
  }
  return undefined;
}

export function evidenceIn(file: ElfFile): Evidence {
  const bytes = symbolSection(file, SectionType.symtab);
  const table = bytes && new SymbolTable(bytes, file.header);
  const sections = file.sections();
  const code = sections.filter(({ flags, size }) => flags & SectionFlag.execute && size > 0);
  const constants = sections.filter(
    ({ type, flags, size }) => type !== SectionType.nobits && flags & SectionFlag.alloc && size > 0,
  );
  const vectors = sections.filter(
    ({ name, address }) => address >= FIRST_VECTOR && address < 0xfffe && /^[A-Z]/.test(name),
  );
  const stackTop = STACK_TOPS.flatMap((name) => table?.named(name) ?? []).at(0);
  const starts = constants.filter((one) => code.includes(one) || !(one.flags & SectionFlag.write));
  return {
    registers: registersAmong(table?.matching((name) => REGISTER_NAME.test(name)) ?? []),
    vectors: new Map(vectors.map(({ name, address }) => [name, Number(address)])),
    watchdog: code.reduce<number | undefined>(
      (found, one) => found ?? watchdogIn(file.source.read(one.offset, Math.min(one.size, 1 << 20))),
      undefined,
    ),
    stackTop: stackTop && Number(stackTop.value),
    codeStart:
      starts.length > 0 ? starts.reduce((low, one) => Math.min(low, Number(one.address)), Infinity) : undefined,
  };
}

/** The address of the vector that TI's linker script gives a peripheral. Of two, it is the higher. */
export function namedVector({ vectors }: Evidence, peripheral: string): number | undefined {
  const spellings: [RegExp, string[]][] = [
    [/^P(\d+)$/, ['PORT$1']],
    [/^T([AB])0$/, ['TIMER$10']],
    [/^T([AB])(\d)$/, ['TIMER$2_$10']],
    [/^UC([AB])(\d)$/, ['USCI_$1$2', 'EUSCI_$1$2', 'USCIAB$2RX']],
    [/^U(\d)$/, ['USART$1RX']],
    [/^ADC\d*$/, ['$&', '$&_B', 'ADC10']],
    [/^(WDT|RTC)$/, ['$&']],
  ];
  const names = spellings.flatMap(([pattern, forms]) =>
    pattern.test(peripheral) ? forms.map((form) => peripheral.replace(pattern, form)) : [],
  );
  return names.map((name) => vectors.get(name)).find((address) => address !== undefined);
}
