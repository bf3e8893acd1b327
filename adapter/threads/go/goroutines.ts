import { UserError } from '../../base/errors';
import { lazy } from '../../base/lazy';
import type { Reporter } from '../../base/reporter';
import { counted } from '../../base/text';
import { encodeInteger } from '../../binary/integers';
import { RegisterCache } from '../../registers/cache';
import type { RegisterDescription } from '../../registers/description';
import type { Module } from '../../symbols/module';
import type { Target } from '../../targets/target';
import { Scheduler } from '../../unwind/go/scheduler';
import type { ListedThread, RuntimeReader } from '../runtime';

/** `_Gidle` and so on (runtime/runtime2.go). Those that are left out have no stack. */
const STATES: Partial<Record<number, string>> = {
  1: 'runnable',
  2: 'running',
  3: 'syscall',
  4: 'waiting',
  8: 'copystack',
  9: 'preempted',
  10: 'leaked',
};
/** `_Gscan`: added while the collector looks at the stack. */
const BEING_SCANNED = 0x1000;

const MAX_LISTED = 10_000;
/** Added to a goroutine's number. Linux gives no thread so high an id, and DAP allows twice as much. */
const FIRST_ID = 1_000_000_000;

export class Goroutines implements RuntimeReader {
  private readonly warnings = new Set<string>();

  constructor(
    private readonly module: Module,
    private readonly target: Target,
    private readonly reporter: Reporter,
  ) {}

  threads(known: readonly ListedThread[]): readonly ListedThread[] {
    const { scheduler } = this;
    const { g, m } = scheduler;
    const running = new Map(scheduler.threads().map((each) => [Number(m.read(each, 'procid')), m.read(each, 'curg')]));
    const placed = new Set<bigint>();
    const own = known.map((thread) => {
      const goroutine = running.get(thread.id) ?? 0n;
      if (!scheduler.isGoroutine(goroutine) || !this.stateOf(goroutine)) return thread;
      placed.add(goroutine);
      return { ...this.described(goroutine), id: thread.id, registers: () => thread.registers() };
    });
    if (own.length === 0) return own;
    const all = [...new Set(scheduler.goroutines())];
    const sound = all.filter((each) => scheduler.isGoroutine(each));
    // One that is being made has no saved registers yet, so a live target often has one.
    if (all.length - sound.length > 1)
      this.warn(`${all.length - sound.length} goroutines are damaged or not in the core.`);
    const others = sound.filter((each) => !placed.has(each) && this.stateOf(each));
    if (others.length > MAX_LISTED)
      this.warn(`Of ${counted(others.length, 'goroutine')}, only ${MAX_LISTED} are listed.`);
    const description = lazy(() => known[0].registers().description);
    const switchedOut = this.usersFirst(others.slice(0, MAX_LISTED)).map((goroutine) => ({
      ...this.described(goroutine),
      id: FIRST_ID + Number(g.read(goroutine, 'goid') % BigInt(FIRST_ID)),
      isSwitchedOut: true,
      isInCall: () => g.read(goroutine, 'sched.pc') !== g.read(goroutine, 'startpc'),
      registers: lazy(() => this.savedRegisters(goroutine, description())),
    }));
    return [...own, ...switchedOut];
  }

  /** To print every thread's stack, the runtime passes a signal from one to the next, and the last of them aborts. */
  firstToFail(): number | undefined {
    const { scheduler } = this;
    const dying = scheduler.threads().filter((each) => scheduler.m.read(each, 'dying') !== 0n);
    return dying.length === 1 ? Number(scheduler.m.read(dying[0], 'procid')) : undefined;
  }

  private get scheduler(): Scheduler {
    const scheduler = Scheduler.of(this.module, this.target.memory);
    if (!scheduler) throw new UserError(`${this.module.name} has no function table of Go 1.18 or later.`);
    return scheduler;
  }

  private stateOf(goroutine: bigint): string | undefined {
    return STATES[Number(this.scheduler.g.read(goroutine, 'atomicstatus')) & ~BEING_SCANNED];
  }

  private described(goroutine: bigint): Pick<ListedThread, 'name' | 'isAnonymous' | 'state' | 'stack'> {
    const { scheduler } = this;
    const state = this.stateOf(goroutine);
    const reason = state === 'waiting' ? scheduler.waitReason(scheduler.g.read(goroutine, 'waitreason')) : undefined;
    const name = `Goroutine ${scheduler.g.read(goroutine, 'goid')}`;
    return { name, isAnonymous: true, state: reason ?? state, stack: scheduler.stackOf(goroutine) };
  }

  /** By number, with the runtime's own helpers last. */
  private usersFirst(goroutines: readonly bigint[]): bigint[] {
    const { g, table } = this.scheduler;
    const keyed = goroutines.map((goroutine) => {
      const start = table.functionAt(g.read(goroutine, 'startpc'))?.name ?? '';
      const isHelper = start.startsWith('runtime.') && start !== 'runtime.main';
      return { goroutine, isHelper, number: Number(g.read(goroutine, 'goid')) };
    });
    keyed.sort((a, b) => Number(a.isHelper) - Number(b.isHelper) || a.number - b.number);
    return keyed.map(({ goroutine }) => goroutine);
  }

  /** One that runs on a thread that we do not have has saved nothing that still holds. */
  private savedRegisters(goroutine: bigint, description: RegisterDescription): RegisterCache {
    const registers = new RegisterCache(description, {
      store() {
        throw new UserError('The registers of a goroutine that is not running cannot be changed.');
      },
    });
    const state = this.stateOf(goroutine);
    if (state === 'running') return registers;
    const { g } = this.scheduler;
    const link = this.target.architecture.frames.go?.link?.register;
    const fields =
      state === 'syscall'
        ? { pc: 'syscallpc', sp: 'syscallsp' }
        : { pc: 'sched.pc', sp: 'sched.sp', ...(link && { [link]: 'sched.lr' }) };
    for (const [name, field] of Object.entries(fields)) {
      const register = description.get(name);
      registers.supply(register, encodeInteger(g.read(goroutine, field), register.type.size, 'little'));
    }
    return registers;
  }

  private warn(message: string): void {
    const kind = message.replace(/\d+/g, '');
    if (!this.warnings.has(kind)) this.reporter.warn(message);
    this.warnings.add(kind);
  }
}
