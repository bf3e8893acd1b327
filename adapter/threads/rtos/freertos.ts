// FreeRTOS's tasks, from the lists of its tasks.c.
import type { TaskHost } from '../../arch/tasks';
import { hex } from '../../base/text';
import { attempt } from '../../base/unknown';
import { freeRtosContexts } from '../../unwind/tasks';
import { type Firmware, type Kernel, MAX_TASKS, type Task, type TaskList, type TaskStack } from './kernel';
import { KernelNames, type Structure } from './records';

/** A task that waits to be made ready is still in another list too, so the first that has it counts. */
const LISTS = {
  xPendingReadyList: 'ready',
  pxReadyTasksLists: 'ready',
  xDelayedTaskList1: 'blocked',
  xDelayedTaskList2: 'blocked',
  xSuspendedTaskList: 'suspended',
  xTasksWaitingTermination: 'deleted',
};
/** `taskWAITING_NOTIFICATION` */
const AWAITS_NOTIFICATION = 1n;
/** `portBYTE_ALIGNMENT`, to which heap_2, heap_4 and heap_5 pad the header of a block. */
const HEAP_ALIGNMENTS = [8n, 16n];

/** One that waits with no time-out is kept with those that are suspended. */
function isWaiting(block: Structure): boolean {
  const notifications = block.find('ucNotifyState')?.elements() ?? [];
  return (
    block.get('xEventListItem.pxContainer', 'xEventListItem.pvContainer').number() !== 0n ||
    notifications.some((each) => each.number() === AWAITS_NOTIFICATION)
  );
}

export class FreeRtos implements Kernel {
  readonly name = 'FreeRTOS';
  readonly fill = 0xa5;
  readonly startUp = /^(main|Reset_Handler|vTaskStartScheduler|xPortStartScheduler|xPortStartFirstTask)$/;
  private readonly names: KernelNames;

  constructor(private readonly firmware: Firmware) {
    this.names = new KernelNames(firmware);
  }

  read(host: TaskHost): TaskList | undefined {
    const { names } = this;
    const pointers = (names.find('pxCurrentTCBs') ?? names.get('pxCurrentTCB')).elements();
    const current = pointers.map((pointer) => pointer.number());
    if (names.find('xSchedulerRunning')?.number() === 0n || current.every((each) => each === 0n)) return undefined;

    const blockAt = (address: bigint) => pointers[0].target(address);
    const states = new Map<bigint, string>();
    let damage: string | undefined;
    names.get('pxReadyTasksLists');
    for (const [name, state] of Object.entries(LISTS)) {
      const lists = names.find(name)?.elements() ?? [];
      for (const [index, list] of lists.entries()) {
        const { owners, brokenAt } = ownersIn(list, blockAt);
        for (const owner of owners) states.set(owner, states.get(owner) ?? state);
        if (brokenAt !== undefined)
          damage ??= `${name}${lists.length > 1 ? `[${index}]` : ''} is damaged at ${hex(brokenAt)}`;
      }
    }
    // A task that is about to block is in no list for a moment.
    for (const address of current) {
      if (states.has(address)) continue;
      if (attempt(() => stateItemOf(blockAt(address)).number('pvOwner')) === address) states.set(address, 'ready');
      else damage ??= `pxCurrentTCB is ${hex(address)}, which is not a task`;
    }

    const listed = [...states].slice(0, MAX_TASKS);
    const tasks = listed.flatMap(([address, state]) => attempt(() => this.taskOf(blockAt(address), state)) ?? []);
    if (tasks.length < listed.length) damage ??= 'the control block of a task cannot be read';
    return { tasks: this.withContexts(host, tasks, current, blockAt(0n)), current, damage };
  }

  private withContexts(host: TaskHost, tasks: readonly Task[], current: readonly bigint[], block: Structure): Task[] {
    const ports = this.firmware.architecture.tasks?.().freeRtosPorts(host, block) ?? [];
    const contextsOf = (some: readonly Task[]) =>
      freeRtosContexts(
        ports,
        some.map(({ savedAt = 0n }) => savedAt),
      );
    // What a running task last saved has been written over, so it has no say in how the others are read.
    const others = tasks.filter(({ address }) => !current.includes(address));
    const contexts = contextsOf(others);
    return tasks.map((task) => {
      const context = others.includes(task) ? contexts[others.indexOf(task)] : contextsOf([task, ...others])[0];
      return { ...task, context, savedAt: block.find('xMPUSettings.ulContext') ? undefined : task.savedAt };
    });
  }

  private taskOf(block: Structure, listedAs: string): Task {
    return {
      address: block.address,
      name: block.get('pcTaskName').text() || `Task ${hex(block.address)}`,
      state: listedAs === 'suspended' && isWaiting(block) ? 'blocked' : listedAs,
      priority: Number(block.number('uxPriority')),
      stack: this.stackOf(block),
      savedAt: block.number('pxTopOfStack'),
    };
  }

  /** The kernel records the end only with `configRECORD_STACK_HIGH_ADDRESS`. */
  private stackOf(block: Structure): TaskStack {
    const { modules, memory } = this.firmware;
    const start = block.number('pxStack');
    const array = modules.symbolAt(start);
    const isOwnArray =
      array?.address === start && this.names.find(array.linkageName)?.elements().at(0)?.size === memory.wordSize;
    const allocatedEnd = isOwnArray ? start + BigInt(array.size) : attempt(() => this.endOfHeapBlock(start));
    const last = block.find('pxEndOfStack')?.number();
    if (last === undefined) return { start, end: allocatedEnd };
    // That is the last word after alignment, which may leave a few more.
    const end = last + BigInt(memory.wordSize);
    const isPadded = allocatedEnd !== undefined && allocatedEnd >= end && allocatedEnd - end < HEAP_ALIGNMENTS[1];
    return { start, end: isPadded ? allocatedEnd : end };
  }

  /** The header of a block that is in use has no next block, and the top bit of its size is set. */
  private endOfHeapBlock(start: bigint): bigint | undefined {
    const link = this.names.find('xStart')?.find('pxNextFreeBlock');
    if (!link) return undefined;
    const inUse = 1n << BigInt(8 * link.size - 1);
    for (const padded of HEAP_ALIGNMENTS.filter((size) => size >= 2 * link.size && size <= start)) {
      const header = link.target(start - padded);
      const size = header.number('xBlockSize');
      if (size & inUse && size - inUse > padded && size % 8n === 0n && header.number('pxNextFreeBlock') === 0n)
        return header.address + size - inUse;
    }
    return undefined;
  }
}

const stateItemOf = (block: Structure) => block.get('xStateListItem', 'xGenericListItem');

/** Only the forward links are followed: the kernel keeps those whole at every instruction, and the count not. */
function ownersIn(list: Structure, blockAt: (address: bigint) => Structure): { owners: bigint[]; brokenAt?: bigint } {
  const owners = new Set<bigint>();
  const end = list.get('xListEnd');
  for (let item = end; owners.size < MAX_TASKS;) {
    const link = item.get('pxNext');
    const next = link.target();
    if (next.address === end.address) break;
    const owner = attempt(() => next.number('pvOwner'));
    const items = owner === undefined ? [] : [stateItemOf(blockAt(owner)), blockAt(owner).get('xEventListItem')];
    if (owner === undefined || owners.has(owner) || !items.some(({ address }) => address === next.address))
      return { owners: [...owners], brokenAt: link.address };
    owners.add(owner);
    item = next;
  }
  return { owners: [...owners] };
}
