// A kernel's tasks as threads.
import type { Saved } from '../../arch/frames';
import type { TaskContext } from '../../arch/tasks';
import { UserError } from '../../base/errors';
import { lazy, remembered } from '../../base/lazy';
import type { Reporter } from '../../base/reporter';
import { printable } from '../../base/text';
import { Unknown } from '../../base/unknown';
import { encodeInteger, reorder } from '../../binary/integers';
import { type Memory, readAll } from '../../binary/memory';
import { RegisterCache } from '../../registers/cache';
import type { Register } from '../../registers/register';
import { rawSpans } from '../../registers/register-values';
import type { Thread } from '../../targets/target';
import { type Stack, Unwinder } from '../../unwind/stack';
import type { ListedThread, RuntimeReader } from '../runtime';
import type { Firmware, Kernel } from './kernel';
import { type ScheduledTask, scheduleOf } from './schedule';

/** Above those of any stub's CPUs. */
const FIRST_ID = 1001;

/** Least significant first. */
function bytesOf(saved: Saved, register: Register, memory: Memory, cpu: RegisterCache): Uint8Array | Unknown {
  if (saved instanceof Unknown) return saved;
  if ('value' in saved) return encodeInteger(saved.value, register.type.size, 'little');
  if ('register' in saved) return cpu.read(register);
  const bytes = readAll(memory, saved.address, Math.min(saved.size ?? Infinity, register.type.size));
  return bytes instanceof Unknown ? bytes : reorder(bytes, memory.byteOrder);
}

function savedRegisters(context: TaskContext | undefined, memory: Memory, cpu: RegisterCache): RegisterCache {
  const { description } = cpu;
  const registers = new RegisterCache(description, {
    store() {
      throw new UserError('The registers of a task that is not running cannot be changed.');
    },
  });
  for (const [name, saved] of Object.entries(context?.saved ?? {})) {
    const register = description.find(name);
    const bytes = register ? bytesOf(saved, register, memory, cpu) : Unknown.unavailable;
    if (!register || bytes instanceof Unknown) continue;
    // The parts of a register are listed from its low end, as s0 and s1 are of d0.
    const [{ raw, offset }] = rawSpans(description, register, 0, bytes.length);
    const low = registers.knownBytes(raw);
    if (low.length === offset) registers.supply(raw, Buffer.concat([low, bytes]));
  }
  return registers;
}

function described(task: ScheduledTask): Omit<ListedThread, 'id' | 'registers'> {
  const { name, priority, stack, isRunning, context } = task;
  const notes = [
    isRunning ? 'running' : task.state,
    task.overrun() && 'stack overrun',
    !isRunning && !task.thread && !context && 'saved registers unreadable',
  ];
  return {
    name,
    priority,
    state: notes.filter(Boolean).join(', '),
    stack: stack?.end === undefined ? undefined : { start: stack.start, end: stack.end },
    stackUse: () => task.stackUse(),
  };
}

function renamed(thread: Thread, details: Omit<ListedThread, 'id' | 'registers'>): ListedThread {
  return { ...details, id: thread.id, registers: () => thread.registers() };
}

export class TaskThreads implements RuntimeReader {
  private readonly unwinder: Unwinder;
  /** By the address of the control block, so that a task keeps its id from stop to stop. */
  private readonly ids = new Map<bigint, number>();
  private lastDamage?: string;

  constructor(
    private readonly kernel: Kernel,
    private readonly firmware: Firmware,
    private readonly reporter: Reporter,
  ) {
    this.unwinder = new Unwinder(firmware, reporter);
  }

  threads(known: readonly ListedThread[]): readonly ListedThread[] {
    if (known.length === 0) return known;
    const { kernel, firmware } = this;
    const stacks = new Map<Thread, Stack>();
    const stackOf = (thread: Thread) => remembered(stacks, thread, () => this.unwinder.stackOf(thread.registers()));
    const schedule = scheduleOf(firmware, kernel, known, stackOf);
    const cpusOnly = (state: string) => known.map((cpu) => renamed(cpu, { name: 'CPU', state }));
    if (!schedule) return cpusOnly(`${kernel.name}'s scheduler has not started`);
    const { damage, isListedByStub } = schedule;
    if (damage && damage !== this.lastDamage)
      this.reporter.warn(printable(`${kernel.name}'s tasks cannot be listed: ${damage}.`));
    this.lastDamage = damage;
    if (damage) return isListedByStub ? known : cpusOnly(`${kernel.name}'s list of tasks is damaged`);

    const tasks = schedule.tasks.toSorted((a, b) => Number(a.address - b.address));
    const own = known.map((thread) => {
      const task = tasks.find((each) => each.thread === thread);
      return task ? renamed(thread, described(task)) : thread;
    });
    if (isListedByStub) return own;
    const switchedOut = tasks
      .filter(({ thread }) => !thread)
      .map((task) => ({
        ...described(task),
        id: remembered(this.ids, task.address, () => FIRST_ID + this.ids.size),
        isSwitchedOut: true,
        isInCall: () => task.context?.isInCall ?? false,
        registers: lazy(() => savedRegisters(task.context, firmware.memory, known[0].registers())),
      }));
    return [...own, ...switchedOut.filter(({ id }) => known.every((thread) => thread.id !== id))];
  }
}
