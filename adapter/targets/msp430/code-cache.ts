import { decode, MAX_INSTRUCTION_SIZE } from '../../arch/msp430/decode';
import { flowOf, type Instruction } from '../../arch/msp430/isa';
import { Trap } from './address-space';
import { type Block, type Core, translate, type Translation } from './translate';

/** How often an address is stepped before the code around it is translated as a whole. */
const HOT = 64;
/** V8 does not optimize a function of more than 60 KB of bytecode. */
const MAX_REGION_INSTRUCTIONS = 160;

/** Blocks that were translated together. None holds a breakpoint. */
interface Region {
  readonly run: Translation;
  readonly starts: readonly number[];
  /** The words that it was made from, and those where a breakpoint cut it short. */
  readonly words: ReadonlySet<number>;
}

/** Translations of single instructions and of hot regions, kept true to memory and to the breakpoints. */
export class CodeCache {
  /** How many instructions have been translated. */
  translated = 0;
  private readonly singles = new Map<number, Translation>();
  private readonly regions = new Set<Region>();
  /** By the start of each block. */
  private readonly entries = new Map<number, Region>();
  private readonly heat: Uint8Array;
  private breakpoints: ReadonlySet<number> = new Set();

  constructor(private readonly core: Core) {
    this.heat = new Uint8Array(core.space.words.length);
    core.space.onCodeChanged = (address) => {
      for (let back = 0; back < MAX_INSTRUCTION_SIZE; back += 2) this.singles.delete(address - back);
      this.dropRegionsAt(address);
      core.space.setTraps(address, 2, Trap.code, false);
    };
  }

  hasBreakpoint(address: number): boolean {
    return this.breakpoints.has(address);
  }

  setBreakpoints(addresses: ReadonlySet<number>): void {
    for (const address of [...addresses, ...this.breakpoints]) {
      if (addresses.has(address) !== this.breakpoints.has(address)) this.dropRegionsAt(address);
    }
    this.breakpoints = addresses;
  }

  /** The one instruction at `address`, unless there is none. */
  single(address: number): Translation | undefined {
    let translation = this.singles.get(address);
    if (!translation) {
      const instruction = this.fetch(address);
      if (!instruction) return undefined;
      translation = translate(this.core, [[instruction]]);
      this.singles.set(address, translation);
    }
    return translation;
  }

  /** A region with a block at `address`, once that is worth making. */
  region(address: number): Translation | undefined {
    const region = this.entries.get(address);
    if (region || ++this.heat[address >> 1] < HOT) return region?.run;
    this.heat[address >> 1] = 0;
    return this.translateRegion(address)?.run;
  }

  private fetch(address: number): Instruction | undefined {
    const { isa, space } = this.core;
    if (space.traps[address >> 1] & Trap.peripheral) return undefined;
    const instruction = decode(isa, address, space.bytes.subarray(address, address + MAX_INSTRUCTION_SIZE));
    if (!instruction) return undefined;
    space.setTraps(address, instruction.size, Trap.code, true);
    this.translated++;
    return instruction;
  }

  private dropRegionsAt(address: number): void {
    for (const region of this.regions) {
      if (!region.words.has(address)) continue;
      this.regions.delete(region);
      for (const start of region.starts) this.entries.delete(start);
      for (const word of region.words) this.heat[word >> 1] = 0;
    }
  }

  private translateRegion(entry: number): Region | undefined {
    const { instructions, starts, words } = this.explore(entry);
    const blocks = starts.map((start): Block => {
      const block: Instruction[] = [];
      for (let at = instructions.get(start); at;) {
        block.push(at);
        const next = at.address + at.size;
        at = starts.includes(next) || endsBlock(at) ? undefined : instructions.get(next);
      }
      return block;
    });
    if (blocks.length === 0) return undefined;
    const region = { run: translate(this.core, blocks), starts, words };
    this.regions.add(region);
    for (const start of starts) this.entries.set(start, region);
    return region;
  }

  /** Follows jumps and calls from `entry`, nearest first, up to breakpoints and the blocks of other regions. */
  private explore(entry: number): { instructions: Map<number, Instruction>; starts: number[]; words: Set<number> } {
    const instructions = new Map<number, Instruction>();
    const starts = new Set([entry]);
    const words = new Set<number>();
    for (let address of starts) {
      while (instructions.size < MAX_REGION_INSTRUCTIONS && !instructions.has(address) && !this.entries.has(address)) {
        words.add(address);
        const instruction = this.breakpoints.has(address) ? undefined : this.fetch(address);
        if (!instruction) break;
        instructions.set(address, instruction);
        for (const end = address + instruction.size; address < end; address += 2) words.add(address);
        if (!endsBlock(instruction)) continue;
        const flow = flowOf(instruction);
        if ('target' in flow && flow.target !== undefined) starts.add(flow.target);
        if (flow.kind !== 'jump' && flow.kind !== 'return') starts.add(address);
        break;
      }
    }
    return {
      instructions,
      words,
      starts: [...starts].filter((start) => instructions.has(start)).sort((a, b) => a - b),
    };
  }
}

/** A block's cycles are counted in advance, so an instruction that adds to them must be its last. */
function endsBlock(instruction: Instruction): boolean {
  return flowOf(instruction).kind !== 'next' || instruction.repeat !== undefined;
}
