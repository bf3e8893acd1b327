import type { Firmware, Kernel } from './rtos/kernel';
import type { Runtime } from './runtime';

interface KnownKernel {
  readonly name: string;
  /** The firmware has one of these variables. */
  readonly symbols: readonly string[];
  readonly open: (firmware: Firmware) => Kernel;
}

const FREERTOS_KERNEL: KnownKernel = {
  name: 'FreeRTOS',
  symbols: ['pxCurrentTCB', 'pxCurrentTCBs'],
  open: (firmware) => new (require('./rtos/freertos') as typeof import('./rtos/freertos')).FreeRtos(firmware),
};

const ZEPHYR_KERNEL: KnownKernel = {
  name: 'Zephyr',
  symbols: ['z_idle_threads', 'z_idle_thread'],
  open: (firmware) => new (require('./rtos/zephyr') as typeof import('./rtos/zephyr')).Zephyr(firmware),
};

function hasKernel({ architecture, process, modules }: Firmware, { symbols }: KnownKernel): boolean {
  if (!architecture.tasks || process.auxiliaryVector || process.threadsAreTasks) return false;
  return symbols.some((name) => modules.program?.symbols.variableNamed(name));
}

export function kernelIn(firmware: Firmware): KnownKernel | undefined {
  return [FREERTOS_KERNEL, ZEPHYR_KERNEL].find((kernel) => hasKernel(firmware, kernel));
}

function runtimeOf(kernel: KnownKernel): Runtime {
  return {
    keeps: `${kernel.name}'s tasks`,
    isIn: (target) => hasKernel(target, kernel),
    open(target, reporter) {
      const { TaskThreads } = require('./rtos/task-threads') as typeof import('./rtos/task-threads');
      return new TaskThreads(kernel.open(target), target, reporter);
    },
  };
}

export const FREERTOS = runtimeOf(FREERTOS_KERNEL);
export const ZEPHYR = runtimeOf(ZEPHYR_KERNEL);
