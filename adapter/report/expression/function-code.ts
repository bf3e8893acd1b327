// A function's instructions, and the paths between them that lead to one of them.
import type { DataFlow, Step } from '../../arch/data-flow';
import { overwritten } from '../../arch/data-flow';
import { lazy, remembered } from '../../base/lazy';
import type { AddressRange } from '../../base/search';
import type { Item } from '../../disassembly/decoding';
import type { Disassembler } from '../../disassembly/disassembler';

const MAX_PASSES = 32;

/** Where a value was set: by the instruction at `index`, or before it, where paths meet or the function is entered. */
export interface Origin {
  readonly kind: 'instruction' | 'merge' | 'entry';
  readonly index: number;
}

export class FunctionCode {
  readonly items: readonly Item[];
  readonly steps: readonly Step[];
  readonly predecessors: readonly number[][];
  /** Every path is known. The targets of a `switch`'s jump are not. */
  readonly isExact: boolean;
  private readonly entry: number;
  private readonly successors: readonly number[][];
  private readonly roots: number[];
  private readonly paths = new Map<string, ReadonlySet<number>>();

  constructor(ranges: readonly AddressRange[], entry: bigint, disassembler: Disassembler, flow: DataFlow) {
    this.items = ranges.flatMap(({ start, end }) => disassembler.between(start, end));
    const isThumb = disassembler.isThumb(entry);
    const unknown: Step = { writes: overwritten(flow.registers) };
    this.steps = this.items.map((item) => {
      if (item.kind === 'data') return { isPadding: true, transfer: { kind: 'return' } };
      return item.kind === 'code' ? flow.stepOf(item, item.address, isThumb) : unknown;
    });
    const indexes = new Map(this.items.map(({ address }, index) => [address, index]));
    this.entry = indexes.get(entry) ?? 0;
    this.successors = this.steps.map(({ transfer }, index) => {
      const { address, size } = this.items[index];
      const goesOn = !transfer || transfer.kind === 'call' || transfer.isConditional;
      const target = transfer?.kind === 'jump' && transfer.target?.kind === 'constant' && transfer.target.value;
      const addresses = [...(goesOn ? [address + BigInt(size)] : []), ...(target === false ? [] : [target])];
      return addresses.flatMap((each) => indexes.get(each) ?? []);
    });
    const indirect = this.steps.flatMap(({ transfer }, index) =>
      transfer?.kind === 'jump' && transfer.target?.kind !== 'constant' ? index : [],
    );
    const unreached = this.unreachedStarts();
    const isSwitch = indirect.length > 0 && unreached.length > 0;
    this.isExact = !isSwitch && !this.steps.includes(unknown);
    // Without a jump that may lead there, it is a handler of exceptions, where nothing is known.
    this.roots = [this.entry];
    if (isSwitch) for (const index of indirect) this.successors[index].push(...unreached);
    const reached = new Set(this.orderFrom([this.entry]));
    this.roots.push(...unreached.filter((index) => !reached.has(index)));
    this.predecessors = this.items.map(() => []);
    for (const index of this.order()) for (const next of this.successors[index]) this.predecessors[next].push(index);
  }

  isCall(index: number): boolean {
    return this.steps[index].transfer?.kind === 'call';
  }

  indexAround(address: bigint): number {
    return this.items.findIndex((item) => address >= item.address && address < item.address + BigInt(item.size));
  }

  /** For each instruction, where something that `isSetBy` some of them got the value that it has before that one. */
  originsOf(isSetBy: (index: number) => boolean): readonly (Origin | undefined)[] {
    const before: (Origin | undefined)[] = this.items.map(() => undefined);
    const set = this.items.map((_, index): Origin | undefined =>
      isSetBy(index) ? { kind: 'instruction', index } : undefined,
    );
    const merges = new Map<number, Origin>();
    const mergeAt = (index: number) => remembered(merges, index, (): Origin => ({ kind: 'merge', index }));
    const entered: Origin = { kind: 'entry', index: this.entry };
    const roots = new Set(this.roots);
    const meet = (index: number) => {
      let found: Origin | undefined;
      if (roots.has(index)) found = index === this.entry ? entered : mergeAt(index);
      for (const previous of this.predecessors[index]) {
        const origin = set[previous] ?? before[previous];
        if (!origin || (origin.kind === 'merge' && origin.index === index)) continue;
        if (found && found !== origin) return mergeAt(index);
        found = origin;
      }
      return found;
    };
    for (let pass = 0; pass < MAX_PASSES; pass++) {
      let isSettled = true;
      for (const index of this.order()) {
        const origin = meet(index);
        if (origin !== before[index]) isSettled = false;
        before[index] = origin;
      }
      if (isSettled) return before;
    }
    return [];
  }

  /** The instructions that may have run since `from` last did, when `to` is reached. */
  between(from: number, to: number): ReadonlySet<number> {
    return remembered(this.paths, `${from} ${to}`, () => {
      const found = new Set(from === to ? [] : this.predecessors[to]);
      found.delete(from);
      for (const index of found)
        for (const previous of this.predecessors[index]) if (previous !== from) found.add(previous);
      return found;
    });
  }

  /** `index`, and then the instructions that every path to it passes, latest first. */
  dominatorsOf(index: number): number[] {
    // They all lie on one shortest path, and are those of its instructions that no other path goes round.
    const path = this.shortestPathTo(index);
    const positions = new Map(path.map((each, position) => [each, position]));
    const seen = new Set<number>();
    let furthest = 0;
    return path.filter((each, position) => {
      const isPassed = furthest <= position;
      const pending = [each];
      for (const next of pending) {
        for (const previous of this.predecessors[next]) {
          const onPath = positions.get(previous);
          furthest = Math.max(furthest, onPath ?? 0);
          if (onPath !== undefined || seen.has(previous)) continue;
          seen.add(previous);
          pending.push(previous);
        }
      }
      return isPassed;
    });
  }

  /** Backwards, from `index` to where the function was entered. */
  private shortestPathTo(index: number): number[] {
    const cameFrom = new Map<number, number | undefined>([[this.entry, undefined]]);
    for (const [each] of cameFrom)
      for (const next of this.successors[each]) if (!cameFrom.has(next)) cameFrom.set(next, each);
    const path: number[] = [];
    for (let each: number | undefined = index; each !== undefined; each = cameFrom.get(each)) path.push(each);
    return path;
  }

  private unreachedStarts(): number[] {
    const reached = new Set(this.orderFrom([this.entry]));
    const starts: number[] = [];
    this.steps.forEach(({ isPadding }, index) => {
      if (isPadding || reached.has(index)) return;
      starts.push(index);
      const pending = new Set([index]);
      for (const each of pending) {
        reached.add(each);
        for (const next of this.successors[each]) if (!reached.has(next)) pending.add(next);
      }
    });
    return starts;
  }

  private readonly order = lazy(() => this.orderFrom(this.roots));

  /** Reverse postorder: but for loops, an instruction comes after all that lead to it. */
  private orderFrom(roots: readonly number[]): number[] {
    const finished: number[] = [];
    const seen = new Set(roots);
    const stack = roots.map((index) => ({ index, next: 0 }));
    for (let top = stack.at(-1); top; top = stack.at(-1)) {
      const index = this.successors[top.index].at(top.next++);
      if (index === undefined) {
        finished.push(top.index);
        stack.pop();
      } else if (!seen.has(index)) {
        seen.add(index);
        stack.push({ index, next: 0 });
      }
    }
    return finished.reverse();
  }
}
