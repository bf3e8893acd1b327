// Symbol tables (gABI, chapter 4, "Symbol Table"), read in place: only a symbol that is asked for becomes an object.
import { lazy, remembered } from '../base/lazy';
import { lastIndexWhere } from '../base/search';
import type { ByteOrder, DataModel } from '../binary/integers';
import type { ElfFile } from './elf-file';
import { sectionData } from './sections';

enum STT {
  notype = 0,
  object = 1,
  func = 2,
  common = 5,
  tls = 6,
  gnuIfunc = 10,
}
enum STB {
  local = 0,
  weak = 2,
}
enum SHN {
  undefined = 0,
  absolute = 0xfff1,
}

/** `resolver` is a GNU indirect function: code that chooses the real one. A `label` has no type. */
export type SymbolKind = 'function' | 'resolver' | 'object' | 'thread-local' | 'label';

const KINDS: Partial<Record<number, SymbolKind>> = {
  [STT.notype]: 'label',
  [STT.object]: 'object',
  [STT.func]: 'function',
  [STT.common]: 'object',
  [STT.tls]: 'thread-local',
  [STT.gnuIfunc]: 'resolver',
};

/** The Arm and RISC-V ABIs' `$a`, `$t`, `$x` and `$d`, alone, with a suffix after a dot, or with a RISC-V ISA. */
const MAPPING_SYMBOL = /^\$([adtx]|xrv\d+[a-z]\w*)(\..*)?$/;
/** TI's compiler keeps its labels, such as `$C$L1`, and calls them functions. */
const TI_LABEL = /^\$C\$/;
const [DOLLAR, DOT, CAPITAL_L, AT] = [0x24, 0x2e, 0x4c, 0x40];
/** How many labels inside a function may lie between an address and the function's own symbol. */
const MAX_NESTED_SYMBOLS = 256;

type Role = 'symbol' | 'mapping';

export interface ElfSymbol {
  /** Without its version. */
  readonly name: string;
  /** The link-time address, without mode bits; or the offset in thread-local storage. */
  readonly value: bigint;
  /** The bits that a pointer to this code has set as well: Arm's Thumb bit. */
  readonly modeBits: number;
  readonly size: number;
  readonly kind: SymbolKind;
  readonly binding: 'local' | 'global' | 'weak';
  /** `st_other`, whose upper bits each CPU's ABI gives a meaning. */
  readonly other: number;
  /** Loading the file does not move it. */
  readonly isAbsolute: boolean;
}

export interface SymbolBytes {
  readonly entries: Uint8Array;
  readonly names: Uint8Array;
}

/** The bytes of the file's `.symtab` or `.dynsym`, by section type. */
export function symbolSection(file: ElfFile, type: number): SymbolBytes | undefined {
  const section = file.sections().find((candidate) => candidate.type === type);
  const strings = section && file.sections().at(section.link);
  if (!section || !strings) return undefined;
  return { entries: sectionData(file, section).load(), names: sectionData(file, strings).load() };
}

export function symbolEntrySize({ wordSize }: DataModel): number {
  return wordSize === 8 ? 24 : 16;
}

/** Where the fields of an entry are, in 32-bit words. `st_name` is the first. */
interface Layout {
  readonly length: number;
  readonly value: number;
  readonly size: number;
  /** From the low word of those two to the high one, or 0 when they have none. */
  readonly toHigh: number;
  /** The word that holds `st_info`, `st_other` and `st_shndx`, and where each is in it. */
  readonly details: number;
  readonly shifts: { readonly info: number; readonly other: number; readonly section: number };
}

function layoutOf({ wordSize, byteOrder }: DataModel): Layout {
  const isLittle = byteOrder === 'little';
  const shifts = isLittle ? { info: 0, other: 8, section: 16 } : { info: 24, other: 16, section: 0 };
  if (wordSize !== 8) return { length: 4, value: 1, size: 2, toHigh: 0, details: 3, shifts };
  return { length: 6, value: isLittle ? 2 : 3, size: isLittle ? 4 : 5, toHigh: isLittle ? 1 : -1, details: 1, shifts };
}

const isHost = (order: ByteOrder) => (new Uint8Array(Uint16Array.of(1).buffer)[0] === 1) === (order === 'little');

/** `bytes` as 32-bit words that this host can index. */
function wordsOf(bytes: Uint8Array, order: ByteOrder): Uint32Array {
  const isHostOrder = isHost(order);
  const whole = bytes.subarray(0, bytes.length - (bytes.length % 4));
  const { buffer, byteOffset, length } = isHostOrder && whole.byteOffset % 4 === 0 ? whole : new Uint8Array(whole);
  if (!isHostOrder) Buffer.from(buffer).swap32();
  return new Uint32Array(buffer, byteOffset, length / 4);
}

function bindingName(binding: number): ElfSymbol['binding'] {
  if (binding === STB.local) return 'local';
  return binding === STB.weak ? 'weak' : 'global';
}

/** The orders by address of each section's entries. Dumps that share a file sort its symbols once. */
const orders = new WeakMap<Uint8Array, Map<string, Uint32Array>>();

export class SymbolTable {
  readonly count: number;
  /** Every entry is visited on the way to the first stack, so they are read without calls. */
  private readonly words: Uint32Array;
  private readonly layout: Layout;
  private readonly names: Buffer;
  private readonly orders: Map<string, Uint32Array>;

  constructor(
    { entries, names }: SymbolBytes,
    model: DataModel,
    /** The low bits of a function's value that are no part of its address. */
    private readonly modeMask = 0,
  ) {
    this.count = Math.floor(entries.length / symbolEntrySize(model));
    this.words = wordsOf(entries, model.byteOrder);
    this.layout = layoutOf(model);
    this.orders = orders.get(entries) ?? new Map<string, Uint32Array>();
    orders.set(entries, this.orders);
    this.names = Buffer.from(names.buffer, names.byteOffset, names.length);
  }

  /** The name of any entry, also of one that this file only imports. */
  nameOf(index: number): string {
    const start = index < this.count ? this.nameOffset(index) : 0;
    return this.names.toString('utf8', start, Math.max(start, this.names.indexOf(0, start))).replace(/@.*/s, '');
  }

  /** The symbols that span `address`; failing that, the nearest ones before it if they have no size. */
  around(address: bigint): ElfSymbol[] {
    const symbols = this.symbolsByAddress();
    const last = this.lastUpTo(symbols, address);
    const sharing = (position: number) => {
      const value = this.addressOf(symbols[position]);
      const first = this.lastUpTo(symbols, value - 1n) + 1;
      return Array.from(symbols.subarray(first, this.lastUpTo(symbols, value) + 1), (index) => this.symbol(index));
    };
    const rounded = Number(address);
    for (let position = last; position >= 0 && position > last - MAX_NESTED_SYMBOLS; position--) {
      const size = this.sizeOf(symbols[position]);
      // Doubles rule most symbols out, with room for their rounding.
      if (size === 0 || rounded > (this.number(symbols[position], this.layout.value) + size) * (1 + 2 ** -50)) continue;
      if (address - this.addressOf(symbols[position]) < size) {
        return sharing(position).filter((symbol) => address - symbol.value < symbol.size);
      }
    }
    const nearest = last < 0 ? [] : sharing(last);
    return nearest.some(({ size }) => size > 0) ? [] : nearest;
  }

  /** The mapping symbol that is in force at `address`, and where the next one takes over. */
  mappingAt(address: bigint): { symbol: ElfSymbol; end?: bigint } | undefined {
    const mappings = this.mappingsByAddress();
    const position = this.lastUpTo(mappings, address);
    if (position < 0) return undefined;
    const next = mappings.at(position + 1);
    return { symbol: this.symbol(mappings[position]), end: next === undefined ? undefined : this.addressOf(next) };
  }

  /** The defined symbols with exactly this name, of any version. */
  named(name: string): ElfSymbol[] {
    const wanted = Buffer.from(name);
    // A linker may store a name as the tail of a longer one, so every place where it ends a string counts.
    const offsets = new Set<number>();
    for (let at = name ? this.names.indexOf(wanted) : -1; at >= 0; at = this.names.indexOf(wanted, at + 1)) {
      const next = this.names[at + wanted.length];
      if (next === 0 || next === AT) offsets.add(at);
    }
    const found: ElfSymbol[] = [];
    const {
      words,
      layout: { length },
    } = this;
    for (let index = offsets.size > 0 ? this.count - 1 : 0; index > 0; index--) {
      if (!offsets.has(words[index * length])) continue;
      if (this.role(index) === 'symbol') found.push(this.symbol(index));
    }
    return found.reverse();
  }

  /** The defined symbols whose stored name passes `test`. */
  matching(test: (name: string) => boolean): ElfSymbol[] {
    const found: ElfSymbol[] = [];
    for (let index = 1; index < this.count; index++) {
      if (this.role(index) === 'symbol' && test(this.nameOf(index))) found.push(this.symbol(index));
    }
    return found;
  }

  private readonly symbolsByAddress = lazy(() => this.orderOf('symbol'));
  private readonly mappingsByAddress = lazy(() => this.orderOf('mapping'));

  private orderOf(role: Role): Uint32Array {
    return remembered(this.orders, `${role} ${this.modeMask}`, () => this.sortedByAddress(role));
  }

  /** The first stack waits for this loop, mostly before it is compiled, so a plain symbol costs it no call. */
  private sortedByAddress(role: Role): Uint32Array {
    const { words, count, modeMask, layout } = this;
    const { length: step, value: low, toHigh, details } = layout;
    const { info: infoShift, section: sectionShift } = layout.shifts;
    // With the address above the index in one number, the sort needs no callback.
    const keys = new Uint32Array(2 * count);
    const indexAt = isHost('little') ? 0 : 1;
    let used = 0;
    let highs = 0;
    for (let index = 1, at = step; index < count; index++, at += step) {
      const detail = words[at + details];
      const type = (detail >>> infoShift) & 0xf;
      const section = (detail >>> sectionShift) & 0xffff;
      if (type === STT.tls || section === SHN.undefined || section === SHN.absolute) continue;
      const isPlain = (type === STT.func && words[at + layout.size] !== 0) || type === STT.object;
      if ((isPlain ? 'symbol' : this.role(index)) !== role) continue;
      const value = words[at + low];
      if (toHigh !== 0) highs |= words[at + low + toHigh];
      keys[used + indexAt] = index;
      keys[used + 1 - indexAt] = value & modeMask ? value - this.modeBitsOf(index, value) : value;
      used += 2;
    }
    new BigUint64Array(keys.buffer, 0, used / 2).sort();
    for (let from = indexAt, to = 0; from < used; from += 2) keys[to++] = keys[from];
    const sorted = keys.subarray(0, used / 2);
    const highOf = (index: number) => words[index * step + low + toHigh];
    // The sort is stable, so the low words stay in order.
    return highs === 0 ? sorted : sorted.sort((a, b) => highOf(a) - highOf(b));
  }

  private lastUpTo(sorted: Uint32Array, address: bigint): number {
    return lastIndexWhere(sorted.length, (position) => this.addressOf(sorted[position]) <= address);
  }

  /** Nothing for imports, files, sections and the assembler's own labels. */
  private role(index: number): Role | undefined {
    const kind = this.kindOf(index);
    if (!kind || this.sectionOf(index) === SHN.undefined) return undefined;
    const start = this.nameOffset(index);
    const first = this.names[start];
    if (!first || (first === DOT && this.names[start + 1] === CAPITAL_L)) return undefined;
    if (first !== DOLLAR) return 'symbol';
    const name = this.nameOf(index);
    if (TI_LABEL.test(name)) return undefined;
    return MAPPING_SYMBOL.test(name) ? 'mapping' : 'symbol';
  }

  private symbol(index: number): ElfSymbol {
    const binding = this.infoOf(index) >> 4;
    const value = this.addressOf(index);
    return {
      name: this.nameOf(index),
      value,
      modeBits: Number(this.storedValue(index) - value),
      size: this.sizeOf(index),
      kind: this.kindOf(index) ?? 'label',
      binding: bindingName(binding),
      other: this.detail(index, this.layout.shifts.other) & 0xff,
      isAbsolute: this.sectionOf(index) === SHN.absolute,
    };
  }

  private addressOf(index: number): bigint {
    const value = this.storedValue(index);
    return this.modeMask ? value - BigInt(this.modeBitsOf(index, Number(value & 0xffn))) : value;
  }

  private modeBitsOf(index: number, value: number): number {
    const bits = value & this.modeMask;
    return bits && (this.kindOf(index) === 'function' || this.kindOf(index) === 'resolver') ? bits : 0;
  }

  private storedValue(index: number): bigint {
    const { length, value, toHigh } = this.layout;
    const at = index * length + value;
    const high = toHigh && this.words[at + toHigh];
    return high ? (BigInt(high) << 32n) | BigInt(this.words[at]) : BigInt(this.words[at]);
  }

  private sizeOf(index: number): number {
    return this.number(index, this.layout.size);
  }

  private kindOf(index: number): SymbolKind | undefined {
    return KINDS[this.infoOf(index) & 0xf];
  }

  private infoOf(index: number): number {
    return this.detail(index, this.layout.shifts.info) & 0xff;
  }

  private sectionOf(index: number): number {
    return this.detail(index, this.layout.shifts.section) & 0xffff;
  }

  private nameOffset(index: number): number {
    return this.words[index * this.layout.length];
  }

  private detail(index: number, shift: number): number {
    return this.words[index * this.layout.length + this.layout.details] >>> shift;
  }

  /** Exact below 2^53. */
  private number(index: number, field: number): number {
    const { length, toHigh } = this.layout;
    const at = index * length + field;
    return this.words[at] + (toHigh && this.words[at + toHigh] * 2 ** 32);
  }
}
