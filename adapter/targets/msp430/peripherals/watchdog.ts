// WDT+ (SLAU144) and WDT_A (SLAU208).
import type { AddressSpace } from '../address-space';
import { VLO_HZ } from './clock-rates';
import {
  type Access,
  type Bit,
  type Clocks,
  cyclesUntil,
  isSet,
  periodOf,
  type Peripheral,
  setBit,
  span,
  takeTicks,
  type Wiring,
} from './peripheral';

export interface WatchdogLayout {
  /** WDTCTL, and its low byte after a reset. */
  readonly control: number;
  readonly initial: number;
  /** The bits of WDTCTL that choose ACLK and the VLO over SMCLK. */
  readonly aclk: number;
  readonly vlo: number;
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
  /** `elapsed` is in ticks, and `cause` is an index of `RESET_CAUSES`. */
  readonly state = { elapsed: 0, residue: 0, cause: 0, armed: 0 };
  private readonly space: AddressSpace;

  /** A watchdog that is not `armed` waits for the firmware's first write to it. */
  constructor(
    private readonly wiring: Wiring,
    private readonly layout: WatchdogLayout,
    armed: boolean,
  ) {
    this.space = wiring.space;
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
    this.state.residue = 0;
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
    if (word & WDTCNTCL) this.state.residue = 0;
    this.state.elapsed = word & WDTCNTCL ? 0 : this.state.elapsed % this.interval;
  }

  advance(cycles: number, clocks: Clocks): void {
    const period = this.period(clocks);
    if (period === Infinity) return;
    this.state.elapsed += takeTicks(this.state, cycles, period);
    if (this.state.elapsed < this.interval) return;
    this.state.elapsed %= this.interval;
    if (this.control & WDTTMSEL) setBit(this.space, this.layout.flag, true);
    else this.state.cause = 1;
  }

  untilEvent(clocks: Clocks): number {
    const { flag, enable } = this.layout;
    const awaited = !(this.control & WDTTMSEL) || (isSet(this.space, enable) && !isSet(this.space, flag));
    return awaited ? cyclesUntil(this.state, this.interval - this.state.elapsed, this.period(clocks)) : Infinity;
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

  /** In ticks. */
  private get interval(): number {
    const { intervals } = this.layout;
    return 2 ** intervals[this.control % intervals.length];
  }

  /** In watchdog mode, no low-power mode can take its clock away. */
  private period(clocks: Clocks): number {
    const { control, layout } = this;
    if (!this.state.armed || control & WDTHOLD) return Infinity;
    const { aclk, smclk, mclkHz } = control & WDTTMSEL ? clocks : this.wiring.clocks();
    if (control & layout.vlo) return periodOf(VLO_HZ, mclkHz);
    return control & layout.aclk ? aclk : smclk;
  }
}
