import { overlaps, type Span } from '../../arch/effects';
import type { Memory } from '../../binary/memory';
import type { RegisterCache } from '../../registers/cache';
import type { Register } from '../../registers/register';
import { FURTHER_REGISTERS } from '../remote/register-layout';
import type { Entry, Remapped } from './log';

/** Divides every page size, so that a block is mapped either whole or not at all. */
const PROCESS_BLOCK = 1024;
/** On bare metal, reading more than was written could disturb a device. */
const MACHINE_BLOCK = 1;
const NOTHING = new Uint8Array(0);

/** Blocks by address, above a change of the address space. */
interface Layer {
  readonly blocks: Map<bigint, Uint8Array>;
  readonly remapped: readonly Remapped[];
}

function exchange(a: Uint8Array, b: Uint8Array): void {
  const copy = Uint8Array.from(a);
  a.set(b.subarray(0, a.length));
  b.set(copy);
}

/** An earlier moment, laid over the present. The target itself stays where it is, so moving here sends no packets. */
export class Past {
  private readonly registers = new Map<Register, Uint8Array>();
  private readonly layers: Layer[] = [{ blocks: new Map(), remapped: [] }];
  /** Everything that has been exchanged, which is all that can differ from the present. */
  private readonly changedBlocks = new Set<bigint>();
  private readonly blockSize: number;

  constructor(
    private readonly presentRegisters: RegisterCache,
    private readonly presentMemory: Memory,
    isLinux: boolean,
  ) {
    this.blockSize = isLinux ? PROCESS_BLOCK : MACHINE_BLOCK;
  }

  undo(entry: Entry): void {
    if (entry.remapped) this.layers.push({ blocks: new Map(), remapped: entry.remapped });
    this.exchange(entry, 'backwards');
  }

  redo(entry: Entry): void {
    this.exchange(entry, 'forwards');
    if (entry.remapped) this.layers.pop();
  }

  /** Nothing for a register that history does not follow. */
  register(raw: Register): Uint8Array {
    if (raw.group === FURTHER_REGISTERS) return NOTHING;
    return this.registers.get(raw) ?? this.presentRegisters.knownBytes(raw);
  }

  read(address: bigint, size: number): Uint8Array {
    const present = this.presentMemory.read(address, size);
    const chunks: Uint8Array[] = [];
    for (const { block, from, to, at } of this.chunksOf({ address, size })) {
      const length = to - from;
      const unchanged = () =>
        at + length <= present.length
          ? present.subarray(at, at + length)
          : this.presentMemory.read(block + BigInt(from), length);
      const bytes = this.find(block)?.subarray(from, to) ?? unchanged();
      chunks.push(bytes);
      if (bytes.length < length) break;
    }
    return Buffer.concat(chunks);
  }

  /** Makes this moment the present. */
  impose(): void {
    for (const block of this.changedBlocks) {
      // Memory that was not yet mapped stays mapped, so it gets back the zeros that the program will expect.
      const past = this.layers.map(({ blocks }) => blocks.get(block)).findLast((bytes) => bytes?.length) ?? NOTHING;
      const present = this.presentMemory.read(block, this.blockSize);
      const differs = (byte: number, at: number) => byte !== present[at];
      const [from, last] = [past.findIndex(differs), past.findLastIndex(differs)];
      if (from >= 0) this.presentMemory.write?.(block + BigInt(from), past.subarray(from, last + 1));
    }
    for (const [raw, bytes] of this.registers) this.presentRegisters.write(raw, bytes);
  }

  private exchange({ registers, spans, bytes }: Entry, direction: 'backwards' | 'forwards'): void {
    let offset = 0;
    const next = (size: number) => {
      offset += size;
      return bytes.subarray(offset - size, offset);
    };
    for (const raw of registers) {
      const current = Uint8Array.from(this.register(raw));
      exchange(current, next(raw.type.size));
      this.registers.set(raw, current);
    }
    // Spans may overlap, so going back has to retrace going on exactly.
    const chunks = spans.map((span) => ({ span, saved: next(span.size) }));
    for (const { span, saved } of direction === 'forwards' ? chunks.reverse() : chunks) {
      for (const { block, from, to, at } of this.chunksOf(span)) {
        exchange(this.own(block).subarray(from, to), saved.subarray(at, at + to - from));
      }
    }
  }

  /** Each part of a span that lies in one block: where it is in the block, and `at` in the span. */
  private *chunksOf({ address, size }: Span): Generator<{ block: bigint; from: number; to: number; at: number }> {
    for (let at = 0; at < size;) {
      const from = Number((address + BigInt(at)) % BigInt(this.blockSize));
      const to = Math.min(this.blockSize, from + size - at);
      yield { block: address + BigInt(at - from), from, to, at };
      at += to - from;
    }
  }

  private find(block: bigint): Uint8Array | undefined {
    for (let depth = this.layers.length - 1; depth >= 0; depth--) {
      const { blocks, remapped } = this.layers[depth];
      const chunk = remapped.find((span) => overlaps(span, { address: block, size: 1 }));
      const found =
        blocks.get(block) ?? chunk?.contents.subarray(Number(block - chunk.address)).subarray(0, this.blockSize);
      if (found) return found;
    }
    return undefined;
  }

  /** The top layer's own copy of a block. */
  private own(block: bigint): Uint8Array {
    const { blocks } = this.layers[this.layers.length - 1];
    const bytes =
      blocks.get(block) ?? Uint8Array.from(this.find(block) ?? this.presentMemory.read(block, this.blockSize));
    blocks.set(block, bytes);
    this.changedBlocks.add(block);
    return bytes;
  }
}
