// The real-time counter of the FR2xx family: SLAU445, chapter 15.
import type { AddressSpace } from '../address-space';
import { VLO_HZ, WATCH_CRYSTAL_HZ } from './clock-rates';
import {
  type Access,
  type Clocks,
  cyclesUntil,
  field,
  periodOf,
  type Peripheral,
  span,
  takeTicks,
  touches,
} from './peripheral';

const [IV, MODULO, COUNTER] = [0x04, 0x08, 0x0c];
const [RTCIFG, RTCIE, RTCSR] = [0x01, 0x02, 0x40];
const DIVIDERS = [1, 10, 100, 1000, 16, 64, 256, 1024];

export class RtcCounter implements Peripheral {
  readonly addresses: number[];
  readonly state = { residue: 0 };

  constructor(
    private readonly space: AddressSpace,
    private readonly base: number,
    private readonly vector: number,
  ) {
    this.addresses = span(base, COUNTER + 2);
  }

  reset(): void {
    this.space.set(this.base + MODULO, 2, 0xbeef);
    this.state.residue = 0;
  }

  written(): void {
    if (!(this.word(0) & RTCSR)) return;
    this.space.setBits(this.base, RTCSR, false);
    this.space.set(this.base + COUNTER, 2, 0);
    this.state.residue = 0;
  }

  read(access: Access): boolean {
    if (!touches(access, this.base + IV)) return false;
    this.setFlag(false);
    return true;
  }

  advance(cycles: number, clocks: Clocks): void {
    const period = this.period(clocks);
    if (period === Infinity) return;
    const count = this.count + takeTicks(this.state, cycles, period);
    if (count > this.word(MODULO)) this.setFlag(true);
    this.space.set(this.base + COUNTER, 2, count % (this.word(MODULO) + 1));
  }

  untilEvent(clocks: Clocks): number {
    if ((this.word(0) & (RTCIE | RTCIFG)) !== RTCIE) return Infinity;
    return cyclesUntil(this.state, this.word(MODULO) + 1 - this.count, this.period(clocks));
  }

  request(): number {
    return (this.word(0) & (RTCIE | RTCIFG)) === (RTCIE | RTCIFG) ? this.vector : 0;
  }

  private get count(): number {
    return Math.min(this.word(COUNTER), this.word(MODULO));
  }

  private word(offset: number): number {
    return this.space.get(this.base + offset, 2);
  }

  private setFlag(on: boolean): void {
    this.space.setBits(this.base, RTCIFG, on);
    this.space.set(this.base + IV, 2, on ? 2 : 0);
  }

  private period({ smclk, mclkHz }: Clocks): number {
    const source = field(this.word(0), 12, 2);
    if (source === 0) return Infinity;
    const tick = source === 1 ? smclk : periodOf(source === 2 ? WATCH_CRYSTAL_HZ : VLO_HZ, mclkHz);
    return tick * DIVIDERS[field(this.word(0), 8, 3)];
  }
}
