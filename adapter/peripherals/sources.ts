// Which peripherals a target has. This file is part of start-up, and loads the rest on first use.
import type { Memory } from '../binary/memory';
import type { Device } from './device';
import type { Peripherals } from './peripherals';
import type { SvdFile } from './svd/svd-file';

export interface PeripheralSources {
  readonly svdFile?: SvdFile;
  /** Those that need no file: a simulator's, and the CPU's own. */
  builtIn(): readonly (Device | undefined)[];
}

interface HasMemory {
  readonly memory: Memory;
}

const sourcesByTarget = new WeakMap<HasMemory, PeripheralSources>();
const opened = new WeakMap<HasMemory, Peripherals>();

export function providePeripherals(target: HasMemory, sources: PeripheralSources): void {
  sourcesByTarget.set(target, sources);
}

export function peripheralsOf(target: HasMemory): Peripherals {
  const known = opened.get(target);
  if (known) return known;
  const { Peripherals } = require('./peripherals') as typeof import('./peripherals');
  const sources = sourcesByTarget.get(target);
  const devices = [sources?.svdFile?.device(), ...(sources?.builtIn() ?? [])].filter((device) => device !== undefined);
  const peripherals = new Peripherals(devices, target.memory);
  opened.set(target, peripherals);
  return peripherals;
}
