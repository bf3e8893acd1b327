// Where the stack of an RTOS task begins, and how it goes on from a handler that the kernel moved to another stack.
import type { Caller, Saved } from '../arch/frames';
import type { FreeRtosPort, StructureLayout, TaskContext, TaskHost, TaskRules } from '../arch/tasks';
import { attempt, known, Unknown } from '../base/unknown';
import { readUnsigned } from '../binary/memory';
import { DW_AT, DW_TAG } from '../dwarf/constants';
import type { RegisterValues } from '../registers/register-values';
import type { Module } from '../symbols/module';
import type { Modules } from '../symbols/modules';
import type { Activation } from './activation';
import type { Unwindable } from './code-map';
import { callBefore } from './guesses';
import { isStartUp } from './start-up';

/** What Zephyr calls a thread's function from. */
const TASK_START = /^z_thread_entry(_wrapper)?$/;
/** What FreeRTOS, and CMSIS-RTOS over it, plant as the return address of a task's function. */
const TASK_EXIT = /^(prvTaskExitError|osThreadExit)\b/;

interface KernelSymbols {
  /** These two are FreeRTOS's. */
  readonly currentTask?: bigint;
  readonly handlerStackTop?: bigint;
  readonly isZephyr?: boolean;
}

const symbolsByProgram = new WeakMap<Module, KernelSymbols>();

function kernelSymbols({ code, site: { module } }: Activation): KernelSymbols {
  if (!module?.isProgram || !code.target.architecture.tasks) return {};
  const addressOf = (name: string) => module.symbols.variableNamed(name)?.address;
  const symbols = symbolsByProgram.get(module) ?? {
    currentTask: addressOf('pxCurrentTCB'),
    handlerStackTop: addressOf('xISRStackTop'),
    isZephyr: addressOf('z_interrupt_stacks') !== undefined,
  };
  symbolsByProgram.set(module, symbols);
  return symbols;
}

function layoutOf(modules: Modules, structure: string): StructureLayout | undefined {
  const definition = [...modules.names.find('type', structure)].find((die) => die.tag === DW_TAG.structure_type);
  const size = definition?.number(DW_AT.byte_size);
  if (!definition || size === undefined) return undefined;
  const offsets = definition.children().flatMap((member): [string, number][] => {
    const offset = member.number(DW_AT.data_member_location);
    return member.name && offset !== undefined ? [[member.name, offset]] : [];
  });
  return { size, offsets: new Map(offsets) };
}

export function taskHost({ memory, modules }: Unwindable, registers: RegisterValues): TaskHost {
  const layouts = new Map<string, StructureLayout | undefined>();
  return {
    memory,
    registers,
    isCode: (address) => modules.at(address)?.symbols.isCode(address) ?? false,
    symbol: (name) => modules.symbolNamed(name),
    layoutOf(structure) {
      if (!layouts.has(structure)) layouts.set(structure, layoutOf(modules, structure));
      return layouts.get(structure);
    },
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
function savedByFreeRtos(frame: Activation, rules: TaskRules, host: TaskHost): TaskContext | undefined {
  const { currentTask, handlerStackTop } = kernelSymbols(frame);
  if (currentTask === undefined || handlerStackTop === undefined) return undefined;
  const wordAt = (address: bigint) => known(readUnsigned(frame.memory, address));
  if (attempt(() => wordAt(handlerStackTop)) !== frame.sp || wordAt(currentTask) === 0n) return undefined;
  // `pxTopOfStack` is the first member, for the port's assembly to find.
  return freeRtosContexts(rules.freeRtosPorts(host), [wordAt(wordAt(currentTask))])[0];
}

/** The task that a kernel's trap handler interrupted, where the CPU itself saves nothing. */
export function callerOfKernelTrap(frame: Activation): Caller | undefined {
  const { handlerStackTop, isZephyr } = kernelSymbols(frame);
  const { code, pc, sp } = frame;
  const rules = handlerStackTop !== undefined || isZephyr ? code.target.architecture.tasks?.() : undefined;
  // Handlers are in assembly. A function in C has the same `sp` before its prologue, or if it runs at start-up.
  if (!rules || (frame.site.row() && frame.site.module?.unitAt(frame.site.address)?.language !== 'assembly'))
    return undefined;
  const host = taskHost(code.target, frame.threadRegisters);
  const context = isZephyr ? rules.zephyrTrap?.(host, pc, sp) : savedByFreeRtos(frame, rules, host);
  // Start-up code may use the same stack.
  if (!context?.saved.pc || isStartUp(frame)) return undefined;
  return { cfa: sp, saved: context.saved, interrupted: true };
}

export function isTaskStart(frame: Activation): boolean {
  return frame.code.target.architecture.tasks !== undefined && TASK_START.test(frame.function()?.name ?? '');
}

/** Whether `next` is only the return address that the kernel gave a new task. Some ports give 0, or the task's own start. */
export function isTaskExit(frame: Activation, next: Activation): boolean {
  if (!next.isInCall || kernelSymbols(frame).currentTask === undefined) return false;
  if (next.returnAddress === 0n) return true;
  const code = next.functionAt(next.pc);
  if (code?.start !== next.pc) return false;
  return TASK_EXIT.test(code.name) || (code.start === frame.function()?.start && callBefore(next) !== code.start);
}
