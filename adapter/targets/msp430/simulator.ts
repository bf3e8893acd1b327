import { setImmediate, setTimeout } from 'node:timers/promises';
import type { Architecture } from '../../arch/architecture';
import { cpuOf } from '../../arch/cpus';
import { msp430 } from '../../arch/msp430';
import { addressMask } from '../../arch/msp430/isa';
import { CPU_REGISTERS } from '../../arch/msp430/registers';
import { variantOf } from '../../arch/msp430/variant';
import { UserError } from '../../base/errors';
import { lazy } from '../../base/lazy';
import type { Reporter } from '../../base/reporter';
import { hex } from '../../base/text';
import { Unknown } from '../../base/unknown';
import { decodeUnsigned, encodeInteger } from '../../binary/integers';
import type { Memory } from '../../binary/memory';
import type { ElfFile } from '../../elf/elf-file';
import { RegisterCache } from '../../registers/cache';
import type { Modules } from '../../symbols/modules';
import type { History, LiveTarget, Motion, ProgramOutput, ProgramTerminal, Stop, Watchpoint } from '../live-target';
import type { MemoryRegion, ProcessInfo, Thread } from '../target';
import { registerModel } from './devices/register-model';
import { chooseDevice, programmedImage } from './firmware';
import { Machine } from './machine';
import { Surroundings } from './surroundings';
import { Timeline } from './timeline';

const threadId = 1;
/** How long the simulator runs before it lets the event loop turn. */
const BURST_MS = 10;
/** Simulated time runs far ahead of the user's, and so would the UART: this keeps the console up with it. */
const OUTPUT_BYTES_PER_MS = 100;
const MAX_OUTPUT_PER_BURST = 2048;
/** How long it rests when the chip waits for the user, or is ahead of their clock. */
const WAIT_MS = 4;

/** Runs for a few milliseconds at most. */
type Slice = () => Stop | 'wait' | undefined;

export interface Msp430Options {
  /** Stays the caller's to close. */
  readonly program: ElfFile;
  /** The program, at the addresses that it was linked for. */
  readonly modules: Modules;
  readonly device?: string;
  readonly output: ProgramOutput;
  readonly reporter: Reporter;
  readonly historyBytes?: number;
  /** Keeps simulated time from running ahead of the user's. */
  readonly realTime?: boolean;
  /** Where the UART's input comes from. */
  readonly terminal?: ProgramTerminal;
}

/** A simulated chip with the program in its flash, stopped just after power-up. */
export function openMsp430(options: Msp430Options): LiveTarget {
  const { program } = options;
  if (cpuOf(program)?.name !== msp430.name) throw new UserError(`${program.name} is not a program for the MSP430.`);
  return new Simulator(options);
}

class Simulator implements LiveTarget, History {
  readonly architecture: Architecture;
  readonly process: ProcessInfo;
  readonly memory: Memory;
  readonly modules: Modules;
  readonly initialStop: Stop = { reason: 'entry', threadId };
  readonly history: History = this;
  readonly active = true;
  readonly board: Surroundings;
  readonly device: LiveTarget['device'];

  private readonly machine: Machine;
  private readonly timeline: Timeline;
  private readonly thread: Thread;
  private readonly output: ProgramOutput;
  private readonly decoder = new TextDecoder();
  private transmitted: number[] = [];
  private registers?: RegisterCache;
  private interrupted = false;

  constructor({
    program,
    modules,
    device: deviceName,
    output,
    reporter,
    historyBytes,
    realTime,
    terminal,
  }: Msp430Options) {
    const device = chooseDevice(program, variantOf(program).isa, deviceName, reporter);
    this.machine = new Machine({
      device,
      image: programmedImage(program, device),
      entry: Number(program.header.entry) & addressMask(device.isa) & ~1,
      // Firmware that is written for no part in particular does not know that it has to stop a watchdog.
      watchdogArmed: deviceName !== undefined,
      transmit: (byte) => this.transmitted.push(byte),
      warn: (message) => reporter.warn(message),
    });
    this.timeline = new Timeline(this.machine, historyBytes);
    this.board = new Surroundings(this.machine, this.timeline, { device: device.name, isRealTime: realTime, terminal });
    this.device = lazy(() => registerModel(device));
    this.architecture = msp430.architecture(program);
    this.process = { name: program.name };
    this.modules = modules;
    this.output = output;
    this.thread = { id: threadId, name: device.name, registers: () => (this.registers ??= this.readRegisters()) };
    this.memory = {
      byteOrder: 'little',
      wordSize: this.architecture.wordSize,
      read: (address, length) =>
        address < 0n ? new Uint8Array(0) : this.machine.space.bytes.slice(Number(address), Number(address) + length),
      whyMissing: (address) => new Unknown('unreadable', address),
      write: (address, bytes) => this.writeMemory(address, bytes),
    };
  }

  threads(): readonly Thread[] {
    return [this.thread];
  }

  regions(): readonly MemoryRegion[] {
    return [
      { start: 0n, end: BigInt(this.machine.space.bytes.length), readable: true, writable: true, executable: true },
    ];
  }

  close(): void {
    this.interrupt();
  }

  interrupt(): void {
    this.interrupted = true;
  }

  setBreakpoints(addresses: ReadonlySet<bigint>): bigint[] {
    const canHit = (address: bigint): boolean => address % 2n === 0n && this.holds(address, 2);
    this.machine.setBreakpoints(new Set([...addresses].filter(canHit).map(Number)));
    return [...addresses].filter((address) => !canHit(address));
  }

  setWatchpoints(watchpoints: readonly Watchpoint[]): void {
    this.machine.setWatchpoints(watchpoints);
  }

  resume({ kind }: Motion): Promise<Stop> {
    const { machine, timeline } = this;
    const firstStep = timeline.step;
    return this.move(kind, () => {
      const isWaiting = this.board.advance(kind === 'step' ? timeline.step + 1 : Infinity);
      const { halt, watchHit, resetCause } = machine;
      if (halt) return { reason: 'halt', threadId, description: halt };
      if (watchHit) return { reason: 'watchpoint', threadId, watchpoint: watchHit };
      if (resetCause) return { reason: 'halt', threadId, description: `${resetCause}. Going on resets the chip.` };
      if (machine.board.strays.spin) return { reason: 'halt', threadId, description: machine.board.strays.spin };
      if (kind === 'step') return { reason: 'step', threadId };
      // A chip that has not moved may still be at the breakpoint that it is leaving.
      if (isWaiting && timeline.step === firstStep) return 'wait';
      if (!machine.atBreakpoint) return isWaiting ? 'wait' : undefined;
      return { reason: 'breakpoint', threadId };
    });
  }

  start(): void {}

  rewind({ kind }: Motion): Promise<Stop> {
    const { timeline } = this;
    return this.move('rewind', () => {
      if (timeline.atStart) return { reason: 'historyStart', threadId };
      if (kind === 'step') {
        const watchpoint = timeline.stepBack();
        return watchpoint ? { reason: 'watchpoint', threadId, watchpoint } : { reason: 'step', threadId };
      }
      const finding = timeline.searchBack();
      return finding && { ...finding, threadId };
    });
  }

  beginEdit(): void {
    this.timeline.beginEdit();
  }

  endEdit(): void {
    this.timeline.endEdit();
  }

  private async move(motion: Motion['kind'] | 'rewind', slice: Slice): Promise<Stop> {
    this.interrupted = false;
    this.registers = undefined;
    this.board.begin(motion);
    try {
      return await this.repeat(slice);
    } finally {
      this.board.end();
    }
  }

  private async repeat(slice: Slice): Promise<Stop> {
    for (;;) {
      const burstEnd = performance.now() + BURST_MS;
      let stop: ReturnType<Slice>;
      do stop = slice();
      while (!stop && performance.now() < burstEnd && this.transmitted.length < MAX_OUTPUT_PER_BURST);
      const pause = Math.min(this.flushOutput() / OUTPUT_BYTES_PER_MS, 4 * BURST_MS);
      if (stop === 'wait') await setTimeout(WAIT_MS);
      else if (stop) return stop;
      else await (pause >= 1 ? setTimeout(pause) : setImmediate());
      if (this.interrupted) return { reason: 'interrupt', threadId };
    }
  }

  /** Returns how many bytes there were. */
  private flushOutput(): number {
    const { length } = this.transmitted;
    const text = length > 0 ? this.decoder.decode(Uint8Array.from(this.transmitted), { stream: true }) : '';
    this.transmitted = [];
    if (text) this.output(text, 'stdout');
    return length;
  }

  private holds(address: bigint, size: number): boolean {
    return address >= 0n && Number(address) + size <= this.machine.space.bytes.length;
  }

  private edit(change: () => void): void {
    this.timeline.beginEdit();
    change();
    this.timeline.endEdit();
    this.flushOutput();
  }

  private writeMemory(address: bigint, bytes: Uint8Array): void {
    if (!this.holds(address, bytes.length)) throw new UserError(`The chip has no memory at ${hex(address)}.`);
    this.edit(() => this.machine.writeMemory(Number(address), bytes));
  }

  private readRegisters(): RegisterCache {
    const { machine } = this;
    const { state } = machine;
    return new RegisterCache(this.architecture.core.fullest(), {
      fetch(raw, cache) {
        const value =
          raw.name === 'cycles' ? state.time - state.counterOrigin : machine.registers[CPU_REGISTERS.indexOf(raw.name)];
        cache.supply(raw, encodeInteger(BigInt(value), raw.type.size, 'little'));
      },
      store: (raw, bytes) => {
        const value = Number(decodeUnsigned(bytes, 'little'));
        this.edit(() => {
          if (raw.name === 'cycles') state.counterOrigin = state.time - value;
          else machine.setRegister(CPU_REGISTERS.indexOf(raw.name), value);
        });
        // The chip may not have kept every bit.
        this.registers = undefined;
      },
    });
  }
}
