// A kernel's tasks at one stop, and which of the target's threads has the registers of each.
import { lazy } from '../../base/lazy';
import { attempt, known, Unknown } from '../../base/unknown';
import { readUnsigned } from '../../binary/memory';
import { readInteger } from '../../registers/register-values';
import type { Thread } from '../../targets/target';
import type { Frame } from '../../unwind/frame';
import type { Stack } from '../../unwind/stack';
import { taskHost } from '../../unwind/tasks';
import type { StackUse } from '../runtime';
import type { Firmware, Kernel, Task, TaskList } from './kernel';
import { type Overrun, StackGauge } from './stack-use';

const FRAMES_SEARCHED = 256;

export interface ScheduledTask extends Task {
  /** The CPU that runs it, or the thread that a stub lists it as. */
  readonly thread?: Thread;
  readonly isRunning: boolean;
  stackUse(): StackUse;
  overrun(): Overrun | undefined;
}

export interface Schedule {
  readonly tasks: readonly ScheduledTask[];
  readonly damage?: string;
  /** The stub knows the kernel too. */
  readonly isListedByStub: boolean;
}

const spOf = ({ registers }: Pick<Frame, 'registers'>) => attempt(() => known(readInteger(registers, 'sp')));

function holds({ stack }: Task, sp: bigint | undefined): boolean {
  return sp !== undefined && stack?.end !== undefined && sp >= stack.start && sp <= stack.end;
}

function savedSp({ memory }: Firmware, { context }: Task): bigint | undefined {
  const sp = context?.saved.sp;
  if (!sp || sp instanceof Unknown || 'register' in sp) return undefined;
  return 'value' in sp ? sp.value : attempt(() => known(readUnsigned(memory, sp.address)));
}

/** A reset leaves the last run's tasks in memory until start-up code clears it. */
function isStartingUp({ modules }: Firmware, kernel: Kernel, frames: readonly Frame[], list: TaskList): boolean {
  const entry = modules.program?.anyFile?.header.entry;
  const start = entry === undefined ? undefined : modules.symbolAt(entry);
  // A linker that is told of no entry names the first function, whatever that is.
  if (start?.pointer === entry && frames.at(0)?.pc === start?.address && /start|reset|entry/i.test(start?.name ?? ''))
    return true;
  if (frames.some((frame) => list.tasks.some((task) => holds(task, spOf(frame))))) return false;
  return frames.some(({ name = '', isGuess }) => !isGuess && kernel.startUp.test(name));
}

/** Stubs number a task by its address. Failing that, one thread too many stands where a task was saved. */
function listedByStub(firmware: Firmware, { tasks, current }: TaskList, threads: readonly Thread[]): Map<Task, Thread> {
  const isSpare = threads.length > current.length;
  const pairs = tasks.flatMap((task): [Task, Thread][] => {
    const sp = isSpare && !current.includes(task.address) ? savedSp(firmware, task) : undefined;
    const thread =
      threads.find(({ id }) => BigInt(id) === task.address) ??
      threads.find((each) => sp !== undefined && spOf({ registers: each.registers() }) === sp);
    return thread ? [[task, thread]] : [];
  });
  return new Map(pairs);
}

/** Handlers run on a stack of their own, so a task's frames begin at the last that was interrupted. */
function taskSpIn(frames: readonly Frame[], { stack }: Task): bigint | undefined {
  const level = frames.findLastIndex(
    ({ pc, address, kind }) => kind === 'signal' || (address === pc && kind !== 'tail-call'),
  );
  const [sp, ...outer] = frames.slice(Math.max(level, 0)).map(spOf);
  if (frames.at(level)?.kind === 'signal' || sp === undefined || !stack) return undefined;
  // Only callers inside the stack tell an overrun from a handler that could not be unwound.
  return sp >= stack.start || outer.some((each) => each !== undefined && each >= stack.start) ? sp : undefined;
}

/** Nothing before the scheduler starts. */
export function scheduleOf(
  firmware: Firmware,
  kernel: Kernel,
  threads: readonly Thread[],
  stackOf: (thread: Thread) => Stack,
): Schedule | undefined {
  const cpus = threads.toSorted((a, b) => a.id - b.id);
  const list = kernel.read(taskHost(firmware, cpus[0].registers()));
  if (!list) return undefined;
  const { tasks, current, damage } = list;
  const framesOf = (thread: Thread) => stackOf(thread).frames(0, FRAMES_SEARCHED);
  const placed = listedByStub(firmware, list, threads);
  const isListedByStub = placed.size > 0;
  if (!isListedByStub && isStartingUp(firmware, kernel, framesOf(cpus[0]), list)) return undefined;

  const listed = new Set(placed.values());
  const unlisted = cpus.filter((thread) => !listed.has(thread));
  for (const [index, cpu] of unlisted.slice(0, current.length).entries()) {
    const isSwitching = firmware.architecture.tasks?.().isSwitching?.(cpu.registers());
    const leaving = isSwitching ? tasks.find((task) => holds(task, taskSpIn(framesOf(cpu), task))) : undefined;
    const task = leaving ?? tasks.find(({ address }) => address === current[index]);
    if (task && !placed.has(task)) placed.set(task, cpu);
  }

  const stacks = tasks.flatMap(({ stack }) => stack ?? []);
  const gauge = new StackGauge(firmware.memory, kernel.fill, stacks);
  const scheduled = tasks.map((task) => {
    const { stack, savedAt, address } = task;
    const thread = placed.get(task);
    const isRunning = isListedByStub ? current.includes(address) : thread !== undefined;
    const sp = lazy(() => {
      if (!isRunning) return savedSp(firmware, task);
      return thread && taskSpIn(framesOf(thread), task);
    });
    const lowest = () => (isRunning || !task.context ? sp() : (savedAt ?? sp()));
    const stackUse = () => (stack ? gauge.use(stack, sp()) : {});
    return { ...task, thread, isRunning, stackUse, overrun: () => stack && gauge.overrun(stack, lowest()) };
  });
  return { tasks: scheduled, damage, isListedByStub };
}
