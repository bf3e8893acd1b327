import type { Span } from '../../arch/effects';
import type { RegisterDescription } from '../../registers/description';
import type { Register } from '../../registers/register';
import { GENERAL } from '../../registers/tables';

/** Roughly what V8 spends on an entry and on each change in it, besides the saved bytes. */
const [ENTRY_OVERHEAD, CHANGE_OVERHEAD] = [400, 48];

/** A part of the address space that was mapped differently before. `contents` is what could be read of it then. */
export interface Remapped extends Span {
  readonly contents: Uint8Array;
}

/**
 * What one instruction or edit changed. `bytes` are those of `registers` and then of `spans`, as they are on the
 * other side of the change, so undoing it and redoing it are the same exchange.
 */
export interface Entry {
  readonly registers: readonly Register[];
  readonly spans: readonly Span[];
  readonly bytes: Uint8Array;
  readonly remapped?: readonly Remapped[];
  /** See `Remapping.isOneWay`. */
  readonly isOneWay?: boolean;
  /** The debugger's doing. It belongs to the stop after the instruction before it. */
  readonly isEdit: boolean;
}

/** Those that any instruction may change. */
export function generalRegisters({ registers }: RegisterDescription): Register[] {
  return registers.filter(({ group, parts }) => group === GENERAL && !parts);
}

function costOf({ registers, spans, bytes, remapped = [] }: Entry): number {
  const kept = remapped.reduce((sum, { contents }) => sum + contents.length, bytes.length);
  return ENTRY_OVERHEAD + CHANGE_OVERHEAD * (registers.length + spans.length) + kept;
}

/** The entries of a history, oldest first, with a position in them and a cap on their memory. */
export class Log {
  private done: Entry[] = [];
  /** The future of the position: its last entry is the next to redo. */
  private undone: Entry[] = [];
  private cost = 0;

  constructor(private readonly capacity: number) {}

  get isAtStart(): boolean {
    return this.done.length === 0;
  }

  get isAtEnd(): boolean {
    return this.undone.length === 0;
  }

  get futureIsOneWay(): boolean {
    return this.undone.some(({ isOneWay }) => isOneWay);
  }

  /** Only at the end. */
  append(entry: Entry): void {
    // Nothing lies before the start, so an edit there need never be undone.
    if (entry.isEdit && this.isAtStart) return;
    this.done.push(entry);
    this.cost += costOf(entry);
    if (this.cost > this.capacity) this.dropOldest();
  }

  /** Moves back over one instruction and the edits that followed it, and returns them latest first. */
  back(): Entry[] {
    const start = this.done.findLastIndex(({ isEdit }) => !isEdit);
    const entries = this.done.splice(start).reverse();
    for (const entry of entries) this.undone.push(entry);
    return entries;
  }

  /** Moves on over one instruction and the edits that followed it, and returns them in order. */
  forward(): Entry[] {
    let end = this.undone.length - 1;
    while (this.undone[end - 1]?.isEdit) end--;
    const entries = this.undone.splice(end).reverse();
    for (const entry of entries) this.done.push(entry);
    return entries;
  }

  dropFuture(): void {
    for (const entry of this.undone) this.cost -= costOf(entry);
    this.undone = [];
  }

  clear(): void {
    this.done = [];
    this.undone = [];
    this.cost = 0;
  }

  /** An eighth at a time, so that the list is seldom copied. */
  private dropOldest(): void {
    let count = 0;
    while (count < this.done.length && (this.cost > this.capacity * 0.875 || this.done[count].isEdit)) {
      this.cost -= costOf(this.done[count++]);
    }
    this.done = this.done.slice(count);
  }
}
