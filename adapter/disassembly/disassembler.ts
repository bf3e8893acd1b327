import type { VectorUse } from '../arch/instructions';
import { UserError } from '../base/errors';
import { hex } from '../base/text';
import type { SourcePosition } from '../dwarf/die';
import type { RegisterDescription } from '../registers/description';
import { Decoding, type Item, type Program, type Syntax } from './decoding';

/** For one request: its count and its offset together. */
const MAX_INSTRUCTIONS = 1 << 20;
/** How much further back than is needed decoding may begin, in order to begin at a known instruction. */
const MAX_RUN_UP = 4096n;
/** Instructions of mixed length fall into step within a few of them. */
const SYNCHRONISING_BYTES = 48n;

export interface Instruction extends Item {
  /** The function that it is in, and how far in. */
  readonly symbol?: { readonly name: string; readonly offset: number };
  readonly position?: SourcePosition;
}

export class Disassembler {
  private readonly program: Program;

  private constructor(private readonly decoding: Decoding) {
    this.program = decoding.program;
  }

  /**
   * The first call in a process loads Capstone. A disassembler keeps nothing of the target's memory. Intel's syntax is
   * only for showing: what works out an instruction's meaning reads AT&T's.
   */
  static async load(program: Program, syntax: Syntax = 'att'): Promise<Disassembler> {
    return new Disassembler(await Decoding.load(program, syntax));
  }

  at(address: bigint): Instruction {
    return this.instructions(address, 0, 1)[0];
  }

  /** Exactly `count` instructions, from `offset` instructions after (or before) the one at `address`. */
  instructions(address: bigint, offset: number, count: number): Instruction[] {
    if (Math.abs(offset) + count > MAX_INSTRUCTIONS) {
      throw new UserError(`At most ${MAX_INSTRUCTIONS} instructions can be disassembled at once.`);
    }
    // A pointer to Thumb code has its low bit set.
    if (this.program.architecture.instructions.thumb) address &= ~1n;
    // What comes just before can make an instruction conditional, as Thumb's IT does.
    const before = this.before(address, Math.max(-offset, this.program.architecture.instructions.thumb ? 4 : 0));
    const items = [...before];
    for (let next = address; items.length < before.length + offset + count;) {
      const item = this.itemAt(next);
      items.push(item);
      next += BigInt(item.size);
    }
    return items.slice(before.length + offset, before.length + offset + count).map((item) => this.annotated(item));
  }

  /** What lies from `start` to `end`, with no symbols or lines. */
  between(start: bigint, end: bigint): Item[] {
    return this.run(start, end);
  }

  isThumb(address: bigint): boolean {
    return this.decoding.encodingAt(address) === this.program.architecture.instructions.thumb;
  }

  vectorUse(instruction: Instruction, description: RegisterDescription): VectorUse {
    const { instructions } = this.program.architecture;
    const use = instruction.kind === 'code' && instructions.vectorUse?.(withoutSymbol(instruction.text), description);
    return use || { registers: [] };
  }

  /** Padding between functions may look like the start of an instruction that runs into the next one. */
  private itemAt(address: bigint, limit?: bigint): Item {
    const item = this.decoding.at(address, limit);
    const isMixed = item.size > this.decoding.encodingAt(address).alignment;
    const next = isMixed ? this.program.modules.symbolAt(address + BigInt(item.size - 1)) : undefined;
    return next?.kind === 'function' && next.address > address ? this.decoding.at(address, next.address) : item;
  }

  /** The `count` items that end at `end`. Each byte is decoded a bounded number of times. */
  private before(end: bigint, count: number): Item[] {
    const runs: Item[][] = [];
    for (let needed = count; needed > 0;) {
      const run = this.runUpTo(end, needed);
      runs.push(run);
      needed -= run.length;
      end = run[0].address;
    }
    return runs
      .reverse()
      .flat()
      .slice(-count || Infinity);
  }

  private runUpTo(end: bigint, count: number): Item[] {
    const { alignment, longest } = this.decoding.encodingAt(end - 1n);
    const step = BigInt(alignment);
    const wanted = (end - BigInt(count * Math.min(longest, 4))) & -step;
    const known = alignment === longest ? wanted : this.knownStart(wanted, end);
    if (known !== undefined) return this.run(known, end);

    // Nothing says where instructions start, so take the first start from which they arrive at `end`.
    const fit = (start: bigint) => this.run(start, end).filter(({ address }) => address >= wanted - BigInt(longest));
    for (let shift = 0n; shift < longest; shift += step) {
      const run = fit(wanted - SYNCHRONISING_BYTES - shift);
      if (run.at(-1)?.kind !== 'invalid') return run;
    }
    return fit(wanted - SYNCHRONISING_BYTES);
  }

  /** An address before `end`, and not far before `wanted`, at which the module says that an instruction starts. */
  private knownStart(wanted: bigint, end: bigint): bigint | undefined {
    const module = this.program.modules.at(end - 1n);
    const starts = [
      module?.symbols.mappingAt(end - 1n)?.start,
      module?.symbolAt(end - 1n)?.address,
      module?.lineAt(wanted)?.start,
    ].filter((start): start is bigint => start !== undefined && start < end && start >= wanted - MAX_RUN_UP);
    return starts.length > 0 ? starts.reduce((a, b) => (a > b ? a : b)) : undefined;
  }

  private run(start: bigint, end: bigint): Item[] {
    const items: Item[] = [];
    for (let address = start; address < end; address += BigInt(items[items.length - 1].size)) {
      items.push(this.itemAt(address, end));
    }
    return items;
  }

  private annotated(item: Item): Instruction {
    const module = this.program.modules.at(item.address);
    const symbol = module?.symbolAt(item.address);
    return {
      ...item,
      text: item.text + this.targetNote(item),
      symbol: symbol && { name: symbol.name, offset: Number(item.address - symbol.address) },
      position: module?.lineAt(item.address),
    };
  }

  /** As objdump writes it: ` <f+8>` after a target that the text ends with, and otherwise a comment. */
  private targetNote({ target, text, kind }: Item): string {
    if (target === undefined) return '';
    const symbol = this.program.modules.symbolAt(target);
    const offset = symbol && target !== symbol.pointer ? target - symbol.address : 0n;
    const name = symbol ? ` <${symbol.name}${offset ? `+${offset}` : ''}>` : '';
    const last = /0x[\da-f]+$/.exec(text)?.[0];
    return kind === 'data' || (last && BigInt(last) === target) ? name : ` ; ${hex(target)}${name}`;
  }
}

export function withoutSymbol(text: string): string {
  return text.replace(/ [<;].*/s, '');
}
