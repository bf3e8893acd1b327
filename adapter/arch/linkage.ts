import type { ElfFile } from '../elf/elf-file';
import type { DataRelocations } from '../elf/placed-object';
import type { PltRules } from '../elf/plt';
import type { SymbolBytes } from '../elf/symbol-table';

/** Where a function's symbol, or a pointer to it, is the address of a record that leads to its code. */
export interface FunctionDescriptors {
  /** Nothing when no descriptor is there. Both are link-time addresses. */
  codeOf(address: bigint): bigint | undefined;
  /** The same table with each function at its code. */
  resolve(symbols: SymbolBytes): SymbolBytes;
}

/** What a CPU's ELF supplement adds to symbols and dynamic linking. */
export interface Linkage {
  /** The low bits of a function symbol's value that choose an instruction set and are no part of its address. */
  readonly modeMask?: number;
  readonly plt?: PltRules;
  readonly descriptorsIn?: (file: ElfFile) => FunctionDescriptors | undefined;
  /** By type, those that debug information and unwind tables use. They are applied to a JIT compiler's object files. */
  readonly dataRelocations?: DataRelocations;
}
