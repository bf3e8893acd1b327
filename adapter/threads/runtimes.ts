// The list of runtimes. A new one is a `Runtime` and a line here.
import { unlessDamaged } from '../base/errors';
import type { Reporter } from '../base/reporter';
import { printable } from '../base/text';
import type { Target } from '../targets/target';
import type { Frame } from '../unwind/frame';
import { CPYTHON } from './cpython';
import { GOROUTINES } from './go';
import { FREERTOS, ZEPHYR } from './rtos';
import type { ListedThread, Runtime, RuntimeReader } from './runtime';

const RUNTIMES: readonly Runtime[] = [GOROUTINES, CPYTHON, FREERTOS, ZEPHYR];

/** The runtimes that one target has. One that fails costs a warning, and never the target's own threads and frames. */
export class Runtimes {
  private readers?: (readonly [Runtime, RuntimeReader])[];
  private readonly failed = new Set<Runtime>();

  constructor(
    private readonly target: Target,
    private readonly reporter: Reporter,
    private readonly known = RUNTIMES,
  ) {
    target.modules.onChange(() => (this.readers = undefined));
  }

  threads(): readonly ListedThread[] {
    let threads: readonly ListedThread[] = this.target.threads();
    for (const [runtime, reader] of this.present()) {
      threads = this.guarded(runtime, () => reader.threads?.(threads)) ?? threads;
    }
    return threads;
  }

  firstToFail(): number | undefined {
    const ids = this.present().map(([runtime, reader]) => this.guarded(runtime, () => reader.firstToFail?.()));
    return ids.find((id) => id !== undefined);
  }

  get haveFrames(): boolean {
    return this.present().some(([, reader]) => reader.framesRunBy !== undefined);
  }

  framesRunBy(native: Frame, threadId: number): Frame[] {
    return this.present().flatMap(
      ([runtime, reader]) => this.guarded(runtime, () => reader.framesRunBy?.(native, threadId)) ?? [],
    );
  }

  private present(): (readonly [Runtime, RuntimeReader])[] {
    const { target, reporter } = this;
    this.readers ??= this.known.flatMap((runtime) => {
      const reader = this.guarded(runtime, () => (runtime.isIn(target) ? runtime.open(target, reporter) : undefined));
      return reader ? [[runtime, reader] as const] : [];
    });
    return this.readers;
  }

  private guarded<T>(runtime: Runtime, read: () => T): T | undefined {
    return unlessDamaged(read, (error) => {
      const reason = error.message.replace(/\.$/, '');
      if (!this.failed.has(runtime)) this.reporter.warn(printable(`${runtime.keeps} cannot be listed: ${reason}.`));
      this.failed.add(runtime);
    });
  }
}
