// Timer_A: SLAU445, chapter 13, with the register addresses of the 2xx and 5xx families.
import type { AddressSpace } from '../address-space';
import { type Access, type Clocks, type Peripheral, span, touches } from './peripheral';

export interface TimerLayout {
  /** Of TAxCTL. */
  readonly base: number;
  readonly channels: number;
  /** TAxIV, and what it reads for an overflow. */
  readonly iv: { readonly address: number; readonly overflow: number };
  /** TAxEX0 */
  readonly expansion?: number;
  readonly vectors: { readonly channel0: number; readonly others: number };
}

const COUNTER = 0x10;
/** Bits of TAxCTL. */
const [TAIFG, TAIE, TACLR] = [1, 2, 4];
/** Bits of TAxCCTLn. */
const [CCIFG, COV, CCI, CCIE, CAP, RISING, FALLING] = [1, 2, 8, 0x10, 0x100, 0x4000, 0x8000];
const INPUT_VCC = 0x3000;
const Mode = { stop: 0, up: 1, continuous: 2, upDown: 3 } as const;

export class Timer implements Peripheral {
  readonly addresses: number[];
  /** `residue` is the cycles since the last count. */
  readonly state = { residue: 0, countsDown: 0 };

  constructor(
    private readonly space: AddressSpace,
    private readonly layout: TimerLayout,
  ) {
    const { base, channels, iv, expansion } = layout;
    const size = 2 + 2 * channels;
    this.addresses = [
      ...span(base, size),
      ...span(base + COUNTER, size),
      ...span(iv.address, 2),
      ...(expansion ? span(expansion, 2) : []),
    ];
  }

  reset(): void {
    this.state.residue = 0;
    this.state.countsDown = 0;
  }

  written(access: Access): void {
    const { base, channels } = this.layout;
    if (this.word(base) & TACLR) {
      this.space.setBits(base, TACLR, false);
      this.space.set(base + COUNTER, 2, 0);
      this.reset();
    }
    // A divider that was made shorter must not count the cycles of the longer one at once.
    if ((access.address & ~1) === base && (access.before ^ this.word(base)) & 0x3c0) this.state.residue = 0;
    if (access.address === this.layout.expansion) this.state.residue = 0;
    for (let channel = 0; channel < channels; channel++) {
      if ((access.address & ~1) === this.control(channel)) this.sampleInput(channel, (access.before & CCI) !== 0);
    }
    this.read(access);
  }

  /** Any access to TAxIV clears the flag that it names. */
  read(access: Access): void {
    const source = touches(access, this.layout.iv.address) ? this.sharedSource() : undefined;
    if (source) this.space.setBits(source.register, CCIFG, false);
    this.updateVectorRegister();
  }

  advance(cycles: number, clocks: Clocks): void {
    const period = this.cyclesPerCount(clocks);
    if (period === Infinity) return;
    const counts = Math.floor((this.state.residue + cycles) / period);
    this.state.residue += cycles - counts * period;
    if (counts === 0) return;
    for (let channel = 0; channel < this.layout.channels; channel++) {
      if (this.countsToCompare(channel) <= counts) this.space.setBits(this.control(channel), CCIFG, true);
    }
    if (this.countsTo(0) <= counts) this.space.setBits(this.layout.base, TAIFG, true);
    this.count(counts);
    this.updateVectorRegister();
  }

  untilEvent(clocks: Clocks): number {
    const period = this.cyclesPerCount(clocks);
    if (period === Infinity) return Infinity;
    let counts = (this.word(this.layout.base) & (TAIE | TAIFG)) === TAIE ? this.countsTo(0) : Infinity;
    for (let channel = 0; channel < this.layout.channels; channel++) {
      const awaited = (this.word(this.control(channel)) & (CCIE | CCIFG)) === CCIE;
      if (awaited) counts = Math.min(counts, this.countsToCompare(channel));
    }
    return counts * period - this.state.residue;
  }

  request(): number {
    const { vectors, iv } = this.layout;
    if (this.interrupts(0)) return vectors.channel0;
    return this.word(iv.address) ? vectors.others : 0;
  }

  accepted(vector: number): void {
    if (vector === this.layout.vectors.channel0) this.space.setBits(this.control(0), CCIFG, false);
  }

  private word(address: number): number {
    return this.space.words[address >> 1];
  }

  /** The address of TAxCCTLn. TAxCCRn is as far from it as the counter is from TAxCTL. */
  private control(channel: number): number {
    return this.layout.base + 2 + 2 * channel;
  }

  private interrupts(channel: number): boolean {
    return (this.word(this.control(channel)) & (CCIE | CCIFG)) === (CCIE | CCIFG);
  }

  /** The most urgent of the flags that share the second vector. Each is bit 0 of its register. */
  private sharedSource(): { register: number; value: number } | undefined {
    const { base, channels, iv } = this.layout;
    for (let channel = 1; channel < channels; channel++) {
      if (this.interrupts(channel)) return { register: this.control(channel), value: 2 * channel };
    }
    return (this.word(base) & (TAIE | TAIFG)) === (TAIE | TAIFG) ? { register: base, value: iv.overflow } : undefined;
  }

  private updateVectorRegister(): void {
    this.space.set(this.layout.iv.address, 2, this.sharedSource()?.value ?? 0);
  }

  /** No pin drives a capture input, but software can switch one between GND and VCC. */
  private sampleInput(channel: number, wasHigh: boolean): void {
    const address = this.control(channel);
    const control = this.word(address);
    const high = (control & INPUT_VCC) === INPUT_VCC;
    this.space.setBits(address, CCI, high);
    if (high === wasHigh || !(control & CAP) || !(control & (high ? RISING : FALLING))) return;
    this.space.set(address + COUNTER, 2, this.word(this.layout.base + COUNTER));
    this.space.setBits(address, control & CCIFG ? COV : CCIFG, true);
  }

  private get mode(): number {
    return (this.word(this.layout.base) >> 4) & 3;
  }

  private get top(): number {
    return this.mode === Mode.continuous ? 0xffff : this.word(this.control(0) + COUNTER);
  }

  private cyclesPerCount({ aclk, smclk }: Clocks): number {
    if (this.mode === Mode.stop || this.top === 0) return Infinity;
    const { base, expansion } = this.layout;
    const control = this.word(base);
    const source = (control >> 8) & 3;
    const divider = (1 << ((control >> 6) & 3)) * (expansion ? (this.word(expansion) & 7) + 1 : 1);
    if (source === 1) return divider * aclk;
    return source === 2 ? divider * smclk : Infinity;
  }

  /** Where the counter is on a line that only rises. In up/down mode, the way down to zero is negative. */
  private get phase(): number {
    const count = this.word(this.layout.base + COUNTER);
    if (this.mode !== Mode.upDown) return Math.min(count, this.top);
    return this.state.countsDown || count > this.top ? -count : count;
  }

  private countsToCompare(channel: number): number {
    const control = this.control(channel);
    return this.word(control) & CAP ? Infinity : this.countsTo(this.word(control + COUNTER));
  }

  /** How many counts until the counter next arrives at `value`. */
  private countsTo(value: number): number {
    const { phase, top } = this;
    if (this.mode !== Mode.upDown) {
      if (value > top) return Infinity;
      return value > phase ? value - phase : value + top + 1 - phase;
    }
    if (-value > phase) return -value - phase;
    if (value > top) return Infinity;
    if (value > phase) return value - phase;
    return (2 * top - value > phase ? 2 * top - value : 2 * top + value) - phase;
  }

  private count(counts: number): void {
    const { top } = this;
    const phase = this.phase + counts;
    let count = phase % (top + 1);
    if (this.mode === Mode.upDown) {
      const inPeriod = phase < 0 ? phase : ((phase + top) % (2 * top)) - top;
      this.state.countsDown = Number(inPeriod < 0);
      count = Math.abs(inPeriod);
    }
    this.space.set(this.layout.base + COUNTER, 2, count);
  }
}
