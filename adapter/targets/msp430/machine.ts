import { addressMask, CG, PC, REGISTER_COUNT, RESET_VECTOR, SP, SR, Status } from '../../arch/msp430/isa';
import { hex } from '../../base/text';
import type { Watchpoint } from '../live-target';
import { AddressSpace, Trap } from './address-space';
import { CodeCache } from './code-cache';
import { INTERRUPT_CYCLES, RESET_CYCLES } from './cycles';
import type { Device } from './devices';
import { Board } from './peripherals/board';
import type { Budget, Bus, Translation } from './translate';

/** `run` returns after this much effort, a few milliseconds' worth. A translated instruction is one unit. */
export const SLICE_EFFORT = 1 << 21;
/** What it costs to come back from translated code. */
const TURN_EFFORT = 256;
/** Translating an instruction takes as long as running many thousands. */
const MAX_TRANSLATIONS_PER_SLICE = 64;
/** Keeps the budget a small integer. */
const MAX_CYCLES_PER_TURN = 1 << 28;

export interface MachineOptions {
  readonly device: Device;
  /** The whole address space at power-up. The machine keeps it. */
  readonly image: Uint8Array;
  /** Where to start if the reset vector is blank. */
  readonly entry: number;
  /** Whether the watchdog runs before the firmware first writes to it. */
  readonly watchdogArmed: boolean;
  transmit(byte: number): void;
  warn(message: string): void;
}

/** All of a machine but its memory. */
export interface Snapshot {
  readonly registers: Int32Array;
  readonly states: readonly object[];
}

/**
 * A chip that runs deterministically, in steps. A step is an instruction, the entry to an interrupt, a sleep up to
 * the next event, or a reset.
 */
export class Machine implements Bus {
  readonly registers = new Int32Array(REGISTER_COUNT);
  readonly space: AddressSpace;
  /** `time` is in cycles since power-up, and the user's cycle counter shows it less `counterOrigin`. */
  readonly state = { steps: 0, time: 0, counterOrigin: 0, interruptsDelayed: false };
  /** A measure of the host's work so far. */
  effort = 0;
  /** Set while the machine repeats what the user has seen, so that it outputs nothing. */
  quiet = false;
  /** What the last step of `run` touched. */
  watchHit?: Watchpoint;
  /** Why `run` could not take another step. */
  halt?: string;
  /** `run` stops at this second of simulated time, and begins no sleep that would end after it. */
  secondsLimit = Infinity;
  /** Whether that is why `run` returned. */
  isAtLimit = false;
  readonly board: Board;

  private readonly code: CodeCache;
  private readonly budget: Budget = { steps: 0, cycles: 0 };
  private readonly states: readonly object[];
  private watchpoints: readonly Watchpoint[] = [];
  /** The time at which the budget of cycles is spent. */
  private horizon = 0;

  constructor(private readonly options: MachineOptions) {
    const { device } = options;
    const space = new AddressSpace(options.image);
    this.space = space;
    const transmit = (byte: number): void => {
      if (!this.quiet) options.transmit(byte);
    };
    this.board = new Board(
      device,
      { space, transmit, warn: (message) => options.warn(message) },
      options.watchdogArmed,
    );
    this.code = new CodeCache({ isa: device.isa, registers: this.registers, space, budget: this.budget, bus: this });
    this.states = [this, this.board, this.board.strays, ...this.board.peripherals].map(({ state }) => state);
    this.reset();
  }

  /** Whether the next step runs an instruction with a breakpoint. A CPU that sleeps there, or turns to an interrupt, is not at it. */
  get atBreakpoint(): boolean {
    return this.code.hasBreakpoint(this.registers[PC]) && this.nextStep() === 'instruction';
  }

  /** Why the next step is a reset, if it is. */
  get resetCause(): string | undefined {
    return this.board.watchdog.resetCause;
  }

  /** Whether it sleeps, and only the user can wake it. */
  get awaitsInput(): boolean {
    const { board } = this;
    const canWake = (this.registers[SR] & Status.GIE) !== 0 && board.awaitsInput;
    return this.nextStep() === 'sleep' && board.state.deadline === Infinity && canWake;
  }

  /** Simulated time since power-up. */
  get seconds(): number {
    return this.board.clockSystem.secondsAt(this.state.time);
  }

  get watching(): boolean {
    return this.watchpoints.length > 0;
  }

  setBreakpoints(addresses: ReadonlySet<number>): void {
    this.code.setBreakpoints(addresses);
  }

  setWatchpoints(watchpoints: readonly Watchpoint[]): void {
    const { space } = this;
    for (const { address, size } of this.watchpoints)
      space.setTraps(Number(address), size, Trap.readWatch | Trap.writeWatch, false);
    for (const { address, size, access } of watchpoints) {
      if (access !== 'write') space.setTraps(Number(address), size, Trap.readWatch, true);
      if (access !== 'read') space.setTraps(Number(address), size, Trap.writeWatch, true);
    }
    this.watchpoints = watchpoints;
  }

  /** Runs up to step number `limit`. Returns early after a slice, and for whatever could stop a debugger. */
  run(limit: number): void {
    this.watchHit = undefined;
    this.halt = undefined;
    this.isAtLimit = false;
    this.board.strays.spin = undefined;
    const effortLimit = this.effort + SLICE_EFFORT;
    const translationLimit = this.code.translated + MAX_TRANSLATIONS_PER_SLICE;
    const hasTime = (): boolean => this.effort < effortLimit && this.code.translated < translationLimit;
    do {
      const steps = this.turn(Math.min(limit - this.state.steps, SLICE_EFFORT));
      if (steps === 0) break;
      this.state.steps += steps;
      this.effort += steps + TURN_EFFORT;
      this.board.attend(this.state.time, this.registers[SR]);
    } while (this.state.steps < limit && hasTime() && !this.noteworthy);
    this.board.advanceTo(this.state.time);
  }

  /** How far towards `seconds` the present sleep lasts. */
  sleepEnd(seconds: number): number {
    const { board, state } = this;
    if (this.nextStep() !== 'sleep') return state.time;
    return Math.max(state.time, Math.min(board.clockSystem.cycleAt(seconds), board.state.deadline - 1));
  }

  /** Spends part of a sleep. This is no step, so it must be part of an edit. */
  sleepUntil(seconds: number): void {
    this.state.time = this.sleepEnd(seconds);
    this.board.advanceTo(this.state.time);
  }

  snapshot(): Snapshot {
    return { registers: this.registers.slice(), states: this.states.map((state) => ({ ...state })) };
  }

  restore({ registers, states }: Snapshot): void {
    this.registers.set(registers);
    this.states.forEach((state, index) => Object.assign(state, states[index]));
  }

  /** As a debugger does it. */
  setRegister(register: number, value: number): void {
    let bits = addressMask(this.options.device.isa);
    if (register === SR) bits = 0xffff;
    else if (register === CG) bits = 0;
    this.registers[register] = value & (register === PC || register === SP ? bits & ~1 : bits);
    this.board.attend(this.state.time, this.registers[SR]);
  }

  /** As a debugger does it: peripherals take notice, and watchpoints do not. */
  writeMemory(address: number, bytes: Uint8Array): void {
    for (let done = 0, size; done < bytes.length; done += size) {
      const at = address + done;
      size = at % 2 === 0 && done + 1 < bytes.length ? 2 : 1;
      const value = size === 2 ? bytes[done] | (bytes[done + 1] << 8) : bytes[done];
      if (this.isPeripheral(at)) this.board.write(at, size, value, this.state.time, 'debugger');
      else this.space.set(at, size, value);
    }
  }

  load(address: number, size: number, cyclesLeft: number): number {
    const at = address & -size;
    this.checkWatchpoints(at, size, 'read');
    return this.isPeripheral(at) ? this.board.read(at, size, this.horizon - cyclesLeft) : this.space.get(at, size);
  }

  store(address: number, size: number, value: number, cyclesLeft: number): void {
    const at = address & -size;
    this.checkWatchpoints(at, size, 'write');
    if (this.isPeripheral(at)) this.board.write(at, size, value, this.horizon - cyclesLeft, 'firmware');
    else this.space.set(at, size, value);
  }

  delayInterrupts(): void {
    this.state.interruptsDelayed = true;
  }

  private get noteworthy(): boolean {
    return (this.watchHit ?? this.resetCause ?? this.board.strays.spin) !== undefined || this.atBreakpoint;
  }

  private get timeLimit(): number {
    return this.board.clockSystem.cycleAt(this.secondsLimit);
  }

  private isPeripheral(address: number): boolean {
    return address < this.options.device.peripheralsEnd;
  }

  private checkWatchpoints(at: number, length: number, kind: 'read' | 'write'): void {
    this.watchHit ??= this.watchpoints.find(
      ({ address, size, access }) =>
        (access === kind || access === 'readWrite') && address < at + length && at < Number(address) + size,
    );
  }

  private nextStep(): 'reset' | 'interrupt' | 'sleep' | 'instruction' {
    if (this.resetCause) return 'reset';
    const status = this.registers[SR];
    const requested = this.board.state.vector !== 0 && (status & Status.GIE) !== 0;
    if (status & Status.CPUOFF) return requested ? 'interrupt' : 'sleep';
    return requested && !this.state.interruptsDelayed ? 'interrupt' : 'instruction';
  }

  /** Takes at most `maxSteps` steps and returns how many. None means a halt, or that `secondsLimit` is reached. */
  private turn(maxSteps: number): number {
    if (this.state.time >= this.timeLimit) return this.reachLimit();
    switch (this.nextStep()) {
      case 'instruction':
        return this.execute(maxSteps);
      case 'interrupt':
        return this.enterInterrupt();
      case 'sleep':
        return this.sleep();
      case 'reset':
        this.state.time += RESET_CYCLES;
        this.reset();
        return 1;
    }
  }

  private reachLimit(): number {
    this.isAtLimit = true;
    return 0;
  }

  private stuck(reason: string): number {
    this.halt = reason;
    return 0;
  }

  private execute(maxSteps: number): number {
    const pc = this.registers[PC];
    const region = maxSteps > 1 && !this.state.interruptsDelayed ? this.code.region(pc) : undefined;
    const steps = region ? this.call(region, maxSteps) : 0;
    if (steps > 0) return steps;
    const single = this.code.single(pc);
    if (single) return this.call(single, 1);
    if (this.isPeripheral(pc))
      return this.stuck(`The program jumped to ${hex(pc, 2)}, among the peripheral registers.`);
    return this.stuck(`Illegal opcode ${hex(this.space.get(pc, 2), 2)} at ${hex(pc, 2)}.`);
  }

  private call(translation: Translation, maxSteps: number): number {
    const { budget, state } = this;
    state.interruptsDelayed = false;
    budget.steps = maxSteps;
    budget.cycles =
      Math.min(this.board.state.deadline - state.time, this.timeLimit - state.time, MAX_CYCLES_PER_TURN) | 0;
    this.horizon = state.time + budget.cycles;
    translation();
    state.time = this.horizon - budget.cycles;
    return maxSteps - budget.steps;
  }

  private sleep(): number {
    const { deadline } = this.board.state;
    if (deadline === Infinity) {
      const why = this.registers[SR] & Status.GIE ? 'no enabled interrupt can occur' : 'interrupts are disabled';
      return this.stuck(`The CPU is asleep and nothing can wake it: ${why}.`);
    }
    if (deadline > this.timeLimit) return this.reachLimit();
    this.state.time = deadline;
    this.board.attend(deadline, this.registers[SR]);
    if (this.nextStep() === 'interrupt' && this.handlerAt(this.board.state.vector) !== undefined) this.enterInterrupt();
    return 1;
  }

  private handlerAt(vector: number): number | undefined {
    const handler = this.space.get(vector, 2);
    return handler === 0xffff || this.isPeripheral(handler) ? undefined : handler & ~1;
  }

  /** SLAU445, 1.3.4.1. The plain MSP430 clears SCG0 too. */
  private enterInterrupt(): number {
    const { registers, state } = this;
    const { vector } = this.board.state;
    const handler = this.handlerAt(vector);
    if (handler === undefined)
      return this.stuck(`An interrupt is due, but its vector at ${hex(vector)} has no handler.`);
    const extended = this.options.device.isa === 'msp430x';
    state.time += INTERRUPT_CYCLES;
    this.horizon = state.time;
    this.push(registers[PC] & 0xffff);
    this.push(extended ? ((registers[PC] >> 16) << 12) | (registers[SR] & 0xfff) : registers[SR]);
    this.board.accept(vector, state.time);
    registers[SR] &= extended ? Status.SCG0 : 0;
    registers[PC] = handler;
    state.interruptsDelayed = false;
    return 1;
  }

  private push(word: number): void {
    this.registers[SP] = (this.registers[SP] - 2) & addressMask(this.options.device.isa);
    this.store(this.registers[SP], 2, word, 0);
  }

  /** Memory and the general registers keep their contents. */
  private reset(): void {
    this.registers[PC] = this.handlerAt(RESET_VECTOR) ?? this.options.entry;
    this.registers[SR] = 0;
    this.state.interruptsDelayed = false;
    this.board.reset(this.state.time);
  }
}
