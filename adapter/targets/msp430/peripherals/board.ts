import { Status } from '../../../arch/msp430/isa';
import { Trap } from '../address-space';
import type { Device } from '../devices';
import { assemble, type Parts } from './assemble';
import { ClockSystem } from './clock-system';
import { isBasic, multiplierLayout, watchdogLayout } from './layouts';
import { Multiplier } from './multiplier';
import type { Access, Clocks, Peripheral, Wiring } from './peripheral';
import { Strays } from './strays';
import { System } from './system';
import { Watchdog } from './watchdog';

/** The bits of SR that stop clocks. */
const CLOCK_BITS = Status.SCG1 | Status.OSCOFF;

/** The peripherals of a device. They are brought up to date only when they are accessed or have something to say. */
export class Board {
  /**
   * The cycle that they have reached, and the `CLOCK_BITS` since then; the cycle by which they must be looked at
   * again; and the address of the most urgent vector that one of them asks for, or 0.
   */
  readonly state = { time: 0, stoppedClocks: 0, deadline: 0, vector: 0 };
  readonly clockSystem: ClockSystem;
  readonly watchdog: Watchdog;
  readonly parts: Parts;
  readonly strays: Strays;
  readonly peripherals: readonly Peripheral[];
  private readonly wiring: Wiring;
  private readonly timed: readonly Peripheral[];
  private readonly interrupting: readonly Peripheral[];
  /** By the index of a word. */
  private readonly listeners = new Map<number, Set<Peripheral>>();

  constructor(
    private readonly device: Device,
    outside: Pick<Wiring, 'space' | 'transmit' | 'warn'>,
    watchdogArmed: boolean,
  ) {
    const { space } = outside;
    const { family } = device;
    const clockSystem = new ClockSystem(space, family, () => this.state.time);
    const wiring = {
      ...outside,
      clocks: () => clockSystem.clocks,
      seconds: () => clockSystem.secondsAt(this.state.time),
    };
    this.wiring = wiring;
    this.clockSystem = clockSystem;
    this.strays = new Strays(device, wiring);
    this.watchdog = new Watchdog(wiring, watchdogLayout(family, device.watchdogVector), watchdogArmed);
    this.parts = assemble(wiring, family, device.peripherals);
    const { ports, serialPorts, converters, counters, timers } = this.parts;
    this.peripherals = [
      new System(space, family),
      clockSystem,
      this.watchdog,
      new Multiplier(wiring, multiplierLayout(family)),
      ...ports,
      ...serialPorts,
      ...converters,
      ...counters,
      // Last, since what a timer sets off must have reached the same cycle.
      ...timers,
    ];
    this.timed = this.peripherals.filter((peripheral) => 'advance' in peripheral);
    this.interrupting = this.peripherals.filter((peripheral) => 'request' in peripheral);
    for (const peripheral of this.peripherals) {
      for (const address of peripheral.addresses) {
        this.listeners.set(address >> 1, (this.listeners.get(address >> 1) ?? new Set<Peripheral>()).add(peripheral));
      }
    }
    space.setTraps(0, device.peripheralsEnd, Trap.peripheral, true);
  }

  /** Whether the user could cause an interrupt. */
  get awaitsInput(): boolean {
    return this.peripherals.some((peripheral) => peripheral.awaitsInput?.());
  }

  reset(time: number): void {
    Object.assign(this.state, { time, stoppedClocks: 0 });
    for (let address = 0; address < this.device.peripheralsEnd; address += 2) this.wiring.space.set(address, 2, 0);
    for (const peripheral of this.peripherals) peripheral.reset();
    this.plan();
  }

  /** Called between instructions, with SR. */
  attend(time: number, status: number): void {
    if (time < this.state.deadline && (status & CLOCK_BITS) === this.state.stoppedClocks) return;
    this.advanceTo(time);
    if ((status & CLOCK_BITS) === this.state.stoppedClocks) return;
    this.state.stoppedClocks = status & CLOCK_BITS;
    this.plan();
  }

  /** Makes the registers show what they hold at `time`. It halts at each deadline, where one peripheral may act on another. */
  advanceTo(time: number): void {
    const { state } = this;
    while (state.time < time) {
      const cycles = Math.min(time, state.deadline) - state.time;
      const clocks = this.clocks();
      state.time += cycles;
      for (const peripheral of this.timed) peripheral.advance?.(cycles, clocks);
      if (state.time === state.deadline) this.plan();
    }
  }

  read(address: number, size: number, time: number): number {
    this.advanceTo(time);
    const { space } = this.wiring;
    const value = space.get(address, size);
    const listeners = this.listeners.get(address >> 1);
    if (!listeners) {
      this.strays.noteRead(address, time);
      return value;
    }
    this.strays.noteOtherAccess();
    const access: Access = { address, size, before: space.get(address, 2), by: 'firmware' };
    for (const peripheral of listeners) if (peripheral.read?.(access)) this.plan();
    return value;
  }

  write(address: number, size: number, value: number, time: number, by: Access['by']): void {
    this.advanceTo(time);
    const { space } = this.wiring;
    const access: Access = { address, size, before: space.get(address, 2), by };
    space.set(address, size, value);
    const listeners = this.listeners.get(address >> 1);
    if (listeners) this.strays.noteOtherAccess();
    else if (by === 'firmware') this.strays.noteUse(address);
    for (const peripheral of listeners ?? []) peripheral.written(access);
    this.plan();
  }

  accept(vector: number, time: number): void {
    this.advanceTo(time);
    for (const peripheral of this.interrupting) peripheral.accepted?.(vector);
    this.plan();
  }

  /** Called after any change to a peripheral. */
  plan(): void {
    const clocks = this.clocks();
    let cycles = Infinity;
    let vector = 0;
    for (const peripheral of this.timed) cycles = Math.min(cycles, peripheral.untilEvent?.(clocks) ?? Infinity);
    for (const peripheral of this.interrupting) vector = Math.max(vector, peripheral.request?.() ?? 0);
    this.state.deadline = this.state.time + Math.max(1, Math.ceil(cycles));
    this.state.vector = vector;
  }

  private clocks(): Clocks {
    const { stoppedClocks } = this.state;
    const { clocks } = this.clockSystem;
    if (stoppedClocks === 0 || !isBasic(this.device.family)) return clocks;
    return {
      smclk: stoppedClocks & Status.SCG1 ? Infinity : clocks.smclk,
      aclk: stoppedClocks & Status.OSCOFF ? Infinity : clocks.aclk,
      mclkHz: clocks.mclkHz,
    };
  }
}
