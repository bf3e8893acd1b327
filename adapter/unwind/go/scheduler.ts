// The goroutines (`runtime.g`) and the threads that run them (`runtime.m`), as runtime/runtime2.go has them.
import { UserError } from '../../base/errors';
import { lazy, remembered } from '../../base/lazy';
import { type AddressRange, contains } from '../../base/search';
import { attempt, known } from '../../base/unknown';
import { Cursor } from '../../binary/cursor';
import { type Memory, readUnsigned } from '../../binary/memory';
import type { FunctionTable } from '../../symbols/go/function-table';
import { RuntimeTypes } from '../../symbols/go/runtime-types';
import type { Module } from '../../symbols/module';
import { readGoString, RecordLayout } from './records';

/** Go's own limit, unless the program raises it. */
const MAX_THREADS = 10_000;
const MAX_GOROUTINES = 1 << 21;
/** How much of a stripped program's variables is searched for those of the scheduler. */
const MAX_SEARCHED_BYTES = 64 << 20;
/** The second entry of `runtime.waitReasonStrings`. The first is empty. */
const FIRST_WAIT_REASON = 'GC assist marking';
const MAX_WAIT_REASON_LENGTH = 64;

const schedulers = new WeakMap<Module, Scheduler>();

/** Keeps layouts and the places of variables, and no values. What cannot be read throws a `UserError`. */
export class Scheduler {
  readonly types: RuntimeTypes;
  private readonly variables = new Map<string, bigint | undefined>();

  private constructor(
    private readonly module: Module,
    readonly table: FunctionTable,
    private readonly memory: Memory,
  ) {
    this.types = new RuntimeTypes(table, memory, module.bias);
  }

  static of(module: Module | undefined, memory: Memory): Scheduler | undefined {
    if (!module?.goTable) return undefined;
    const scheduler = schedulers.get(module) ?? new Scheduler(module, module.goTable, memory);
    schedulers.set(module, scheduler);
    return scheduler;
  }

  get g(): RecordLayout {
    return this.layouts().g;
  }

  get m(): RecordLayout {
    return this.layouts().m;
  }

  /** The address of each `m`. */
  threads(): bigint[] {
    const list = this.variable('runtime.allm', () => this.longest((at) => this.threadsFrom(this.word(at)).length));
    return list === undefined ? [] : this.threadsFrom(this.word(list));
  }

  /** The address of each `g`, dead ones too. */
  goroutines(): bigint[] {
    const slice = this.variable('runtime.allgs', () => this.longest((at) => this.lengthIfGoroutines(at)));
    if (slice === undefined) return [];
    const [first, count] = [this.word(slice), this.word(slice, 1)];
    if (count > MAX_GOROUTINES) throw new UserError(`The runtime's list claims ${count} of them.`);
    const { wordSize } = this.memory;
    const words = this.wordsIn({ start: first, end: first + count * BigInt(wordSize) });
    if (words.length < count) known(this.memory.whyMissing(first + BigInt(words.length * wordSize)));
    return words;
  }

  /** Each `g` has its own address among its saved registers. */
  isGoroutine(g: bigint): boolean {
    return g !== 0n && attempt(() => this.g.read(g, 'sched.g')) === g;
  }

  stackOf(g: bigint): AddressRange {
    return { start: this.g.read(g, 'stack.lo'), end: this.g.read(g, 'stack.hi') };
  }

  /** The thread whose system stack, the one of its `g0`, holds `sp`. */
  threadOnSystemStack(sp: bigint): bigint | undefined {
    return this.threads().find((m) => contains(this.stackOf(this.m.read(m, 'g0')), sp));
  }

  goroutineAt(sp: bigint): bigint | undefined {
    const holds = (g: bigint) => this.isGoroutine(g) && contains(this.stackOf(g), sp);
    const running = this.threads().map((m) => this.m.read(m, 'curg'));
    return running.find(holds) ?? this.goroutines().find(holds);
  }

  /** Such as `chan receive`. The numbers change between releases, so the words are the program's. */
  waitReason(number: bigint): string | undefined {
    const { memory } = this;
    const texts = this.variable('runtime.waitReasonStrings', () => this.findWaitReasons());
    if (texts === undefined) return undefined;
    const text = attempt(() =>
      readGoString(memory, texts + number * BigInt(2 * memory.wordSize), MAX_WAIT_REASON_LENGTH),
    );
    return text && /^[ -~]+$/.test(text) ? text : undefined;
  }

  private readonly layouts = lazy(() => {
    const { types, memory } = this;
    const type = types.structNamed('runtime.g');
    // It follows the stack's two bounds in every release, since each function's prologue reads it.
    const isDoubled = types.fieldsOf(type).get('stackguard0')?.offset === 4 * memory.wordSize;
    const g = new RecordLayout(types, memory, type, isDoubled ? 2 : 1);
    return { g, m: g.behind('m') };
  });

  /** By its symbol, or else by what it holds. That is sought anew each time in a live target, where it may change. */
  private variable(name: string, search: () => bigint | undefined): bigint | undefined {
    const named = remembered(this.variables, name, () => this.module.symbols.variableNamed(name)?.address);
    if (named !== undefined || this.memory.write) return named ?? search();
    return remembered(this.variables, `${name}, as found`, search);
  }

  private word(address: bigint, index = 0): bigint {
    return known(readUnsigned(this.memory, address + BigInt(index * this.memory.wordSize)));
  }

  /** As many as can be read. */
  private wordsIn({ start, end }: AddressRange): bigint[] {
    const { wordSize, byteOrder } = this.memory;
    const bytes = this.memory.read(start, Math.max(0, Math.min(Number(end - start), MAX_SEARCHED_BYTES)));
    const cursor = new Cursor(bytes, byteOrder, this.module.name);
    return Array.from({ length: Math.floor(bytes.length / wordSize) }, () => cursor.unsigned(wordSize));
  }

  /** The addresses of the words in a link-time range that pass a test. */
  private placesIn({ start, end }: AddressRange, test: (word: bigint) => boolean): bigint[] {
    const { bias } = this.module;
    return this.wordsIn({ start: start + bias, end: end + bias }).flatMap((word, index) =>
      test(word) ? start + bias + BigInt(index * this.memory.wordSize) : [],
    );
  }

  /** Other variables lead to some of the threads or goroutines, and none to more than the whole list does. */
  private longest(lengthAt: (address: bigint) => number): bigint | undefined {
    const isAligned = (word: bigint) => word !== 0n && word % BigInt(this.memory.wordSize) === 0n;
    let best: { address: bigint; length: number } | undefined;
    for (const address of this.placesIn(this.table.data.bss, isAligned)) {
      const length = attempt(() => lengthAt(address)) ?? 0;
      if (length > (best?.length ?? 0)) best = { address, length };
    }
    return best?.address;
  }

  private threadsFrom(first: bigint): bigint[] {
    const isThread = (m: bigint) => m !== 0n && attempt(() => this.g.read(this.m.read(m, 'g0'), 'm')) === m;
    const found = new Set<bigint>();
    for (let m = first; isThread(m) && !found.has(m) && found.size < MAX_THREADS; m = this.m.read(m, 'alllink')) {
      found.add(m);
    }
    return [...found];
  }

  /** The list is a slice that begins with goroutine 1. */
  private lengthIfGoroutines(slice: bigint): number {
    const [first, count, capacity] = [0, 1, 2].map((index) => this.word(slice, index));
    if (count === 0n || count > capacity || capacity > 2 * MAX_GOROUTINES) return 0;
    const [oldest, newest] = [this.word(first), this.word(first, Number(count) - 1)];
    return this.isGoroutine(oldest) && this.isGoroutine(newest) && this.g.read(oldest, 'goid') === 1n
      ? Number(count)
      : 0;
  }

  private findWaitReasons(): bigint | undefined {
    const { memory } = this;
    const word = BigInt(memory.wordSize);
    const isFirst = (length: bigint) =>
      attempt(() => readGoString(memory, length - word, MAX_WAIT_REASON_LENGTH)) === FIRST_WAIT_REASON &&
      this.word(length, -2) === 0n;
    const length = this.placesIn(this.table.data.data, (each) => each === BigInt(FIRST_WAIT_REASON.length)).find(
      isFirst,
    );
    return length === undefined ? undefined : length - 3n * word;
  }
}
