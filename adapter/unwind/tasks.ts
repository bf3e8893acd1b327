// Where the stack of an RTOS task begins, and how it goes on from a handler that the kernel moved to another stack.
import type { Caller, Saved } from '../arch/frames';
import type { FreeRtosPort, TaskContext, TaskHost } from '../arch/tasks';
import { attempt, known, Unknown } from '../base/unknown';
import { readUnsigned } from '../binary/memory';
import type { RegisterValues } from '../registers/register-values';
import type { Module } from '../symbols/module';
import type { Activation } from './activation';
import type { Unwindable } from './code-map';
import { callBefore } from './guesses';
import { isStartUp } from './start-up';

/** What Zephyr calls a thread's function from. */
const TASK_START = 'z_thread_entry';
/** What FreeRTOS, and CMSIS-RTOS over it, plant as the return address of a task's function. */
const TASK_EXIT = /^(prvTaskExitError|osThreadExit)\b/;

interface FreeRtosSymbols {
  readonly currentTask?: bigint;
  readonly handlerStackTop?: bigint;
}

const symbolsByProgram = new WeakMap<Module, FreeRtosSymbols>();

function freeRtosSymbols({ code, site: { module } }: Activation): FreeRtosSymbols {
  if (!module?.isProgram || !code.target.architecture.tasks) return {};
  const addressOf = (name: string) => module.symbols.variableNamed(name)?.address;
  const symbols = symbolsByProgram.get(module) ?? {
    currentTask: addressOf('pxCurrentTCB'),
    handlerStackTop: addressOf('xISRStackTop'),
  };
  symbolsByProgram.set(module, symbols);
  return symbols;
}

export function taskHost({ memory, modules }: Unwindable, registers: RegisterValues): TaskHost {
  return {
    memory,
    registers,
    isCode: (address) => modules.at(address)?.symbols.isCode(address) ?? false,
    addressOf: (name) => modules.symbolNamed(name)?.address,
  };
}

function isSamePlace(a: Saved, b: Saved | undefined): boolean {
  if (!b || a instanceof Unknown || b instanceof Unknown) return false;
  if ('address' in a && 'address' in b) return a.address === b.address && a.size === b.size;
  return 'value' in a && 'value' in b ? a.value === b.value : a === b;
}

/** Firmware has one port: the one that fits its tasks best. Where several do, only what they agree on is known. */
export function freeRtosContexts(ports: readonly FreeRtosPort[], tops: readonly bigint[]): (TaskContext | undefined)[] {
  const readings = ports.map((port) => tops.map((top) => attempt(() => port(top))));
  const scores = readings.map((contexts) => {
    const fitting = contexts.filter((context) => context !== undefined);
    return fitting.length + fitting.filter(({ isDoubtful }) => !isDoubtful).length / (tops.length + 1);
  });
  const [best, ...equals] = readings.filter((_, index) => scores[index] === Math.max(...scores));
  return best.map((context, task) => {
    const agreed = Object.entries(context?.saved ?? {}).filter(([name, place]) =>
      equals.every((other) => isSamePlace(place, other[task]?.saved[name])),
    );
    return agreed.length > 0 ? { saved: Object.fromEntries(agreed) } : undefined;
  });
}

/** A port with its own stack for handlers has saved the task, and calls them from the very top of that stack. */
export function callerOfKernelTrap(frame: Activation): Caller | undefined {
  const { currentTask, handlerStackTop } = freeRtosSymbols(frame);
  if (currentTask === undefined || handlerStackTop === undefined) return undefined;
  const { memory, code, sp } = frame;
  if (readUnsigned(memory, handlerStackTop) !== sp) return undefined;
  // A function that the handler has only just called is there too, and start-up code may use the same stack.
  if ((!frame.isInCall && frame.site.row()) || isStartUp(frame)) return undefined;
  const block = known(readUnsigned(memory, currentTask));
  if (block === 0n) return undefined;
  const ports = code.target.architecture.tasks?.().freeRtosPorts(taskHost(code.target, frame.threadRegisters));
  // `pxTopOfStack` is the first member, for the port's assembly to find.
  const context = ports && freeRtosContexts(ports, [known(readUnsigned(memory, block))])[0];
  return context?.saved.pc && { cfa: sp, saved: context.saved, interrupted: true };
}

export function isTaskStart(frame: Activation): boolean {
  return frame.code.target.architecture.tasks !== undefined && frame.function()?.name === TASK_START;
}

/** Whether `next` is only the return address that the kernel gave a new task. Some ports give 0, or the task's own start. */
export function isTaskExit(frame: Activation, next: Activation): boolean {
  if (!next.isInCall || freeRtosSymbols(frame).currentTask === undefined) return false;
  if (next.returnAddress === 0n) return true;
  const code = next.functionAt(next.pc);
  if (code?.start !== next.pc) return false;
  return TASK_EXIT.test(code.name) || (code.start === frame.function()?.start && callBefore(next) !== code.start);
}
