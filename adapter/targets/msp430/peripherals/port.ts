// Digital I/O: SLAU144 and SLAU208.
import type { AddressSpace } from '../address-space';
import { EdgeLog } from './edge-log';
import { type Access, type Bit, field, isSet, type Peripheral, span, touches, type Wiring } from './peripheral';
import type { Timer } from './timer';

/** The addresses of PxIN, PxOUT, PxDIR, PxREN, and PxSEL with the second such register; then of PxIFG, PxIES, PxIE and PxIV. */
export interface PortLayout {
  readonly input: number;
  readonly output: number;
  readonly direction: number;
  readonly resistors?: number;
  readonly selects: readonly number[];
  /** Registers that change nothing here, such as the drive strength. */
  readonly inert?: readonly number[];
  /** While this is set, no pin is driven or pulled. */
  readonly lock?: Bit;
  readonly interrupt?: {
    readonly flags: number;
    readonly edges: number;
    readonly enable: number;
    readonly iv?: number;
    readonly vector: number;
  };
}

interface TimerRoute {
  readonly pin: number;
  readonly select: number;
  readonly timer: Timer;
  readonly channel: number;
}

export const PINS = span(0, 8);
const EDGE_COUNTS = PINS.map((pin) => `edges${pin}`);

/** Eight pins. The debugger can also drive an input pin by writing to PxIN. */
export class Port implements Peripheral {
  readonly addresses: number[];
  /** The pins that the user drives, their levels, the levels of all pins, and each pin's number of edges. */
  readonly state: Record<string, number> = { driven: 0, levels: 0, pins: 0 };
  private readonly space: AddressSpace;
  private readonly logs = PINS.map(() => new EdgeLog());
  private readonly routes: TimerRoute[] = [];

  constructor(
    readonly name: string,
    private readonly wiring: Wiring,
    private readonly layout: PortLayout,
  ) {
    const { input, output, direction, resistors, selects, inert = [], lock, interrupt } = layout;
    this.space = wiring.space;
    this.addresses = [input, output, direction, resistors ?? input, lock?.address ?? input, ...selects, ...inert];
    if (interrupt) this.addresses.push(interrupt.flags, interrupt.edges, interrupt.enable);
    if (interrupt?.iv) this.addresses.push(...span(interrupt.iv, 2));
    for (const key of EDGE_COUNTS) this.state[key] = 0;
  }

  get isLocked(): boolean {
    return this.layout.lock !== undefined && isSet(this.space, this.layout.lock);
  }

  /** The pins that the chip drives. */
  get outputs(): number {
    return this.isLocked ? 0 : this.space.bytes[this.layout.direction];
  }

  /** The pins that have their resistor on, or can interrupt. */
  get preparedInputs(): number {
    const { interrupt } = this.layout;
    return this.pulled | (interrupt ? this.space.bytes[interrupt.enable] : 0);
  }

  /** What PxSEL and the second such register select for a pin: 0 is plain I/O. */
  selection(pin: number): number {
    return this.layout.selects.reduce(
      (sum, address, bit) => sum | (field(this.space.bytes[address], pin, 1) << bit),
      0,
    );
  }

  /** Whether a peripheral drives the pin in a way that is not simulated. */
  isUnknown(pin: number): boolean {
    return this.selection(pin) !== 0 && !this.routes.some((route) => route.pin === pin && this.isSelected(route));
  }

  edgeCount(pin: number): number {
    return this.state[EDGE_COUNTS[pin]];
  }

  history(pin: number, since: number, now: number): { edges: number[]; knownFrom: number } {
    return this.logs[pin].recent(this.edgeCount(pin), since, now);
  }

  connect(route: TimerRoute): void {
    this.routes.push(route);
    route.timer.listeners.push({
      channel: route.channel,
      isListening: () => field(this.outputs, route.pin, 1) === 1 && this.isSelected(route),
      changed: () => this.settlePins(),
    });
  }

  /** Holds a pin at a level from outside, or with none lets go of it. */
  drive(pin: number, high: boolean | undefined): void {
    const { state } = this;
    const bit = 1 << pin;
    state.driven = high === undefined ? state.driven & ~bit : state.driven | bit;
    state.levels = high ? state.levels | bit : state.levels & ~bit;
    this.settlePins();
  }

  reset(): void {
    this.setPins(this.state.levels);
  }

  written(access: Access): void {
    const { state, layout } = this;
    if (access.by === 'debugger' && touches(access, layout.input)) {
      const wanted = this.space.bytes[layout.input];
      state.driven |= (wanted ^ state.pins) & ~this.outputs;
      state.levels = wanted & state.driven;
    }
    this.settlePins();
    this.read(access);
  }

  /** Any access to PxIV clears the flag that it names. */
  read(access: Access): boolean {
    const { interrupt } = this.layout;
    if (!interrupt?.iv || !touches(access, interrupt.iv)) return false;
    this.space.setBits(interrupt.flags, this.firstPending(), false, 1);
    this.updateVectorRegister();
    return true;
  }

  request(): number {
    return this.layout.interrupt && this.firstPending() ? this.layout.interrupt.vector : 0;
  }

  awaitsInput(): boolean {
    const { interrupt } = this.layout;
    if (interrupt && this.space.bytes[interrupt.enable] & ~this.outputs) return true;
    return this.routes.some((route) => this.isSelected(route) && route.timer.awaitsEdge(route.channel));
  }

  private get pulled(): number {
    const { resistors } = this.layout;
    return resistors === undefined || this.isLocked ? 0 : this.space.bytes[resistors];
  }

  private isSelected({ pin, select }: TimerRoute): boolean {
    return this.selection(pin) === select;
  }

  /** The bit of the lowest pin that asks for an interrupt, or 0. */
  private firstPending(): number {
    const { interrupt } = this.layout;
    const pending = interrupt ? this.space.bytes[interrupt.flags] & this.space.bytes[interrupt.enable] : 0;
    return pending & -pending;
  }

  private updateVectorRegister(): void {
    const iv = this.layout.interrupt?.iv;
    if (iv) this.space.set(iv, 2, 2 * (32 - Math.clz32(this.firstPending())));
  }

  /** An input that nothing drives follows its pull resistor, and reads low without one. */
  private settlePins(): void {
    const { state, space, outputs } = this;
    const { output, selects, interrupt } = this.layout;
    const followsOutput = outputs | (this.pulled & ~state.driven);
    let pins = (space.bytes[output] & followsOutput) | (state.levels & ~followsOutput);
    for (const route of this.routes) {
      if (!this.isSelected(route)) continue;
      const { timer, channel } = route;
      const bit = 1 << route.pin;
      if (outputs & bit) pins = timer.output(channel) ? pins | bit : pins & ~bit;
      else timer.setPin(channel, (pins & bit) !== 0);
    }
    if (interrupt) {
      // A pin that is given to a peripheral does not interrupt.
      const plain = selects.reduce((bits, address) => bits & ~space.bytes[address], 0xff);
      space.setBits(interrupt.flags, (pins ^ state.pins) & (pins ^ space.bytes[interrupt.edges]) & plain, true, 1);
    }
    this.setPins(pins);
    this.updateVectorRegister();
  }

  private setPins(pins: number): void {
    const { state } = this;
    for (let changed = pins ^ state.pins; changed !== 0; changed &= changed - 1) {
      const pin = 31 - Math.clz32(changed & -changed);
      this.logs[pin].record(state[EDGE_COUNTS[pin]]++, this.wiring.seconds());
    }
    state.pins = pins;
    this.space.set(this.layout.input, 1, pins);
  }
}
