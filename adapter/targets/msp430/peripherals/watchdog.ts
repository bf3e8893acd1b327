// WDT+ (SLAU144) and WDT_A (SLAU208).
import type { AddressSpace } from '../address-space';
import { type Access, type Bit, type Clocks, isSet, type Peripheral, RUNNING, setBit, span } from './peripheral';

export interface WatchdogLayout {
  /** WDTCTL, and its low byte after a reset. */
  readonly control: number;
  readonly initial: number;
  /** Bits of WDTCTL that choose a slow clock over SMCLK. */
  readonly slowClock: number;
  /** The length of the interval as a power of two, by WDTIS. */
  readonly intervals: readonly number[];
  readonly flag: Bit;
  readonly enable: Bit;
  readonly vector: number;
}

const [WDTCNTCL, WDTTMSEL, WDTHOLD] = [0x08, 0x10, 0x80];
const [WRITE_PASSWORD, READ_PASSWORD] = [0x5a, 0x69];
const RESET_CAUSES = [undefined, 'The watchdog expired', 'WDTCTL was written without its password'] as const;

export class Watchdog implements Peripheral {
  readonly addresses: number[];
  /** `elapsed` is in cycles, and `cause` is an index of `RESET_CAUSES`. */
  readonly state = { elapsed: 0, cause: 0, armed: 0 };

  /** A watchdog that is not `armed` waits for the firmware's first write to it. */
  constructor(
    private readonly space: AddressSpace,
    private readonly layout: WatchdogLayout,
    armed: boolean,
  ) {
    this.addresses = [...span(layout.control, 2), layout.flag.address, layout.enable.address];
    this.state.armed = Number(armed);
  }

  /** Why the chip is about to be reset, if it is. */
  get resetCause(): string | undefined {
    return RESET_CAUSES[this.state.cause];
  }

  reset(): void {
    this.setControl(this.layout.initial);
    setBit(this.space, this.layout.flag, this.state.cause !== 0);
    this.state.elapsed = 0;
    this.state.cause = 0;
  }

  written({ address, size, before, by }: Access): void {
    if ((address & ~1) !== this.layout.control) return;
    const word = this.space.get(address, 2);
    if (by === 'firmware' && (size !== 2 || word >> 8 !== WRITE_PASSWORD)) {
      this.state.cause = 2;
      this.setControl(before);
      return;
    }
    this.state.armed = 1;
    this.setControl(word & ~WDTCNTCL);
    this.state.elapsed = word & WDTCNTCL ? 0 : this.state.elapsed % this.interval;
  }

  advance(cycles: number, clocks: Clocks): void {
    if (!this.runs(clocks)) return;
    this.state.elapsed += cycles;
    if (this.state.elapsed < this.interval) return;
    this.state.elapsed %= this.interval;
    if (this.control & WDTTMSEL) setBit(this.space, this.layout.flag, true);
    else this.state.cause = 1;
  }

  untilEvent(clocks: Clocks): number {
    const { flag, enable } = this.layout;
    const awaited = !(this.control & WDTTMSEL) || (isSet(this.space, enable) && !isSet(this.space, flag));
    return awaited && this.runs(clocks) ? this.interval - this.state.elapsed : Infinity;
  }

  request(): number {
    const { flag, enable, vector } = this.layout;
    return this.control & WDTTMSEL && isSet(this.space, flag) && isSet(this.space, enable) ? vector : 0;
  }

  accepted(vector: number): void {
    if (vector === this.layout.vector) setBit(this.space, this.layout.flag, false);
  }

  private get control(): number {
    return this.space.bytes[this.layout.control];
  }

  private setControl(value: number): void {
    this.space.set(this.layout.control, 2, (READ_PASSWORD << 8) | (value & 0xff));
  }

  private tick(clocks: Clocks): number {
    return this.control & this.layout.slowClock ? clocks.aclk : clocks.smclk;
  }

  /** In cycles. */
  private get interval(): number {
    const { intervals } = this.layout;
    return 2 ** intervals[this.control % intervals.length] * this.tick(RUNNING);
  }

  /** In watchdog mode, no low-power mode can take its clock away. */
  private runs(clocks: Clocks): boolean {
    if (!this.state.armed || this.control & WDTHOLD) return false;
    return !(this.control & WDTTMSEL) || this.tick(clocks) !== Infinity;
  }
}
