import type { DataRelocations } from '../elf/placed-object';
import type { PltRules } from '../elf/plt';

/** What a CPU's ELF supplement adds to symbols and dynamic linking. */
export interface Linkage {
  /** The low bits of a function symbol's value that choose an instruction set and are no part of its address. */
  readonly modeMask?: number;
  readonly plt?: PltRules;
  /** By type, those that debug information and unwind tables use. They are applied to a JIT compiler's object files. */
  readonly dataRelocations?: DataRelocations;
}
