// Digital I/O: SLAU144 and SLAU208.
import type { AddressSpace } from '../address-space';
import { type Access, type Peripheral, span, touches } from './peripheral';

/** The addresses of PxIN, PxOUT, PxDIR, PxREN and PxSEL; then of PxIFG, PxIES, PxIE and PxIV. */
export interface PortLayout {
  readonly input: number;
  readonly output: number;
  readonly direction: number;
  readonly resistors: number;
  readonly select: number;
  readonly interrupt?: {
    readonly flags: number;
    readonly edges: number;
    readonly enable: number;
    readonly iv?: number;
    readonly vector: number;
  };
}

/** Eight pins. The debugger drives an input pin by writing to PxIN. */
export class Port implements Peripheral {
  readonly addresses: number[];
  /** The pins that the debugger has driven, their levels, and the levels of all pins. */
  readonly state = { driven: 0, levels: 0, pins: 0 };

  constructor(
    private readonly space: AddressSpace,
    private readonly layout: PortLayout,
  ) {
    const { interrupt, ...registers } = layout;
    this.addresses = Object.values(registers);
    if (interrupt) this.addresses.push(interrupt.flags, interrupt.edges, interrupt.enable);
    if (interrupt?.iv) this.addresses.push(...span(interrupt.iv, 2));
  }

  reset(): void {
    this.state.pins = this.state.levels;
    this.space.set(this.layout.input, 1, this.state.pins);
  }

  written(access: Access): void {
    const { state, layout } = this;
    if (access.by === 'debugger' && touches(access, layout.input)) {
      const wanted = this.space.bytes[layout.input];
      state.driven |= (wanted ^ state.pins) & ~this.space.bytes[layout.direction];
      state.levels = wanted & state.driven;
    }
    this.settlePins();
    this.read(access);
  }

  /** Any access to PxIV clears the flag that it names. */
  read(access: Access): void {
    const { interrupt } = this.layout;
    if (!interrupt?.iv) return;
    if (touches(access, interrupt.iv)) this.space.setBits(interrupt.flags, this.firstPending(), false, 1);
    this.space.set(interrupt.iv, 2, 2 * (32 - Math.clz32(this.firstPending())));
  }

  request(): number {
    return this.layout.interrupt && this.firstPending() ? this.layout.interrupt.vector : 0;
  }

  /** The bit of the lowest pin that asks for an interrupt, or 0. */
  private firstPending(): number {
    const { interrupt } = this.layout;
    const pending = interrupt ? this.space.bytes[interrupt.flags] & this.space.bytes[interrupt.enable] : 0;
    return pending & -pending;
  }

  /** An input that nothing drives follows its pull resistor, and reads low without one. */
  private settlePins(): void {
    const { state, space } = this;
    const { input, output, direction, resistors, interrupt } = this.layout;
    const followsOutput = space.bytes[direction] | (space.bytes[resistors] & ~state.driven);
    const pins = (space.bytes[output] & followsOutput) | (state.levels & ~followsOutput);
    if (interrupt) space.setBits(interrupt.flags, (pins ^ state.pins) & (pins ^ space.bytes[interrupt.edges]), true, 1);
    state.pins = pins;
    space.set(input, 1, pins);
  }
}
