// Zephyr's threads: those of `_kernel.threads`, or without `CONFIG_THREAD_MONITOR` those that are variables.
import type { TaskContext, TaskHost } from '../../arch/tasks';
import { lazy } from '../../base/lazy';
import { hex } from '../../base/text';
import { attempt } from '../../base/unknown';
import { type Firmware, type Kernel, MAX_TASKS, type Task, type TaskList, type TaskStack } from './kernel';
import { KernelNames, type Structure } from './records';
import { threadVariables } from './zephyr-variables';

/** `thread_state` (kernel_structs.h). `asleep` was "not yet started" before it came to mean both. */
const State = { dummy: 1n, pending: 2n, asleep: 4n, dead: 8n, suspended: 16n };
const STACK_SENTINEL = 0xf0f0f0f0n;

/** What `K_THREAD_DEFINE` puts before the name that it is given. */
const DEFINED = { thread: '_k_thread_obj_', stack: '_k_thread_stack_' };
const OWN_THREADS: Partial<Record<string, { name: string; stack: string }>> = {
  z_main_thread: { name: 'main', stack: 'z_main_stack' },
  z_idle_threads: { name: 'idle', stack: 'z_idle_stacks' },
  'k_sys_work_q.thread': { name: 'sysworkq', stack: 'sys_work_q_stack' },
};

function definitionOf(variable: string): { name: string; stack?: string } {
  if (!variable.startsWith(DEFINED.thread)) return OWN_THREADS[variable] ?? { name: variable };
  const name = variable.slice(DEFINED.thread.length);
  return { name, stack: DEFINED.stack + name };
}

function stateOf(thread: Structure, isNew: boolean): string {
  const state = thread.number('base.thread_state');
  const hasTimeout = (thread.find('base.timeout.node.next')?.number() ?? 0n) !== 0n;
  if (state & State.pending) return 'pending';
  if (state & State.suspended) return hasTimeout && !(state & State.asleep) ? 'sleeping' : 'suspended';
  if (state & State.asleep) return isNew ? 'not started' : 'sleeping';
  return 'ready';
}

/** A variable that no thread was created in is all zeros. */
function isAlive(thread: Structure): boolean {
  const sp = thread.find('switch_handle')?.number() || thread.get('callee_saved.psp', 'callee_saved.sp').number();
  return sp !== 0n && !(thread.number('base.thread_state') & (State.dead | State.dummy));
}

export class Zephyr implements Kernel {
  readonly name = 'Zephyr';
  readonly fill = 0xaa;
  readonly startUp = /^(z_cstart|z_prep_c|z_arm_prep_c|_PrepC|z_arm_reset|__start|__reset|__initialize)$/;
  private readonly names: KernelNames;
  private readonly variables: () => ReadonlyMap<bigint, string>;

  constructor(private readonly firmware: Firmware) {
    this.names = new KernelNames(firmware);
    this.variables = lazy(() => threadVariables(firmware, this.names));
  }

  read(host: TaskHost): TaskList | undefined {
    const kernel = this.names.get('_kernel');
    const cpus = kernel.find('cpus')?.elements() ?? [kernel];
    const current = cpus.map((cpu) => cpu.number('current'));
    if (current.every((address) => address === 0n)) return undefined;
    const threadAt = (address: bigint) => cpus[0].get('current').target(address);
    const stateAt = (address: bigint) => attempt(() => threadAt(address).number('base.thread_state'));
    if (stateAt(current[0]) === State.dummy) return undefined;

    const first = kernel.find('threads');
    const found = first ? monitored(host, first) : { addresses: this.livingVariables(threadAt) };
    const addresses = [...new Set([...found.addresses, ...current.filter((address) => address !== 0n)])];
    const tasks = addresses.flatMap((address) => attempt(() => this.taskOf(host, threadAt(address))) ?? []);
    const unread = addresses.find((address) => !tasks.some((task) => task.address === address));
    const damage = unread === undefined ? undefined : `the thread at ${hex(unread)} cannot be read`;
    return { tasks, current, damage: found.damage ?? damage };
  }

  /** One that cannot be read is kept, to be reported. */
  private livingVariables(threadAt: (address: bigint) => Structure): bigint[] {
    return [...this.variables().keys()].filter((address) => attempt(() => isAlive(threadAt(address))) ?? true);
  }

  private taskOf(host: TaskHost, thread: Structure): Task {
    const { address } = thread;
    const definition = lazy(() => definitionOf(this.variables().get(address) ?? `Thread ${hex(address)}`));
    const context = attempt(() => this.firmware.architecture.tasks?.().zephyrContext(host, thread));
    return {
      address,
      name: thread.find('name')?.text() || definition().name,
      state: stateOf(thread, isAtStart(host, context)),
      priority: Number(thread.number('base.prio')),
      stack: this.stackOf(thread, () => definition().stack),
      context,
    };
  }

  /** Without `CONFIG_THREAD_STACK_INFO`, only a stack that is named after its thread is known. */
  private stackOf(thread: Structure, arrayName: () => string | undefined): TaskStack | undefined {
    const { modules } = this.firmware;
    const info = thread.find('stack_info');
    if (!info) {
      const name = arrayName();
      const array = name === undefined ? undefined : modules.symbolNamed(name);
      return array && { start: array.address, end: array.address + BigInt(array.size) };
    }
    const start = info.number('start');
    const sentinel = modules.symbolNamed('z_check_stack_sentinel') && STACK_SENTINEL;
    return { start, end: start + info.number('size'), sentinel };
  }
}

function isAtStart(host: TaskHost, context: TaskContext | undefined): boolean {
  const pc = context?.saved.pc;
  return pc !== undefined && 'value' in pc && pc.value === host.symbol('z_thread_entry')?.address;
}

function monitored(host: TaskHost, first: Structure): { addresses: bigint[]; damage?: string } {
  const addresses = new Set<bigint>();
  for (let link = first; link.number() !== 0n && addresses.size < MAX_TASKS;) {
    const thread = link.target();
    const next = thread.get('next_thread');
    const isThread = attempt(() => host.isCode(thread.number('entry.pEntry')) && next.number() !== thread.address);
    if (!isThread || addresses.has(thread.address))
      return { addresses: [...addresses], damage: `_kernel.threads is damaged at ${hex(link.address)}` };
    addresses.add(thread.address);
    link = next;
  }
  return { addresses: [...addresses] };
}
