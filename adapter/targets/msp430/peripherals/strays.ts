import { hex } from '../../../base/text';
import type { Device } from '../devices';
import type { Wiring } from './peripheral';

/** A wild pointer can sweep over thousands of addresses. */
const MAX_WARNINGS = 32;
/** More than a loop with a 16-bit time-out makes. */
const SPIN_READS = 70_000;
/** The longest turn of a loop that does nothing but wait. */
const SPIN_CYCLES = 64;
/** What a read after other work takes off the count. An interrupt now and then does not hide a spin. */
const OTHER_WORK_PENALTY = 16;

/** The firmware's use of registers that are not simulated. */
export class Strays {
  /** The cycle of the last such read, if no other access has followed; the reads in a row; the last spin that was reported. */
  readonly state = { lastRead: -Infinity, reads: 0, reported: -1 };
  /** Set by the read that shows a spin. */
  spin?: string;
  private readonly warned = new Set<number>();

  constructor(
    private readonly device: Device,
    private readonly wiring: Wiring,
  ) {}

  noteOtherAccess(): void {
    this.state.lastRead = -Infinity;
  }

  noteRead(address: number, time: number): void {
    const { state } = this;
    this.noteUse(address);
    state.reads =
      time - state.lastRead <= SPIN_CYCLES ? state.reads + 1 : Math.max(0, state.reads - OTHER_WORK_PENALTY);
    state.lastRead = time;
    if (state.reads < SPIN_READS) return;
    state.reads = 0;
    if (state.reported === address) return;
    state.reported = address;
    this.spin = `The firmware spins on ${this.describe(address)}, which is not simulated. Write the value that it waits for, and go on.`;
  }

  noteUse(address: number): void {
    if (this.warned.has(address >> 1) || this.warned.size >= MAX_WARNINGS) return;
    this.warned.add(address >> 1);
    this.wiring.warn(
      `The firmware uses ${this.describe(address)}, which is not simulated on the ${this.device.name}. It acts as plain memory.`,
    );
  }

  private describe(address: number): string {
    const name = this.device.registerName?.(address);
    return name ? `${name} (${hex(address, 2)})` : `the register at ${hex(address, 2)}`;
  }
}
