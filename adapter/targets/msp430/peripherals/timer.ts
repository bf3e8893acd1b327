// Timer_A and Timer_B: SLAU445, chapters 13 and 14. Timer_B's compare latches load at once.
import type { AddressSpace } from '../address-space';
import { type Access, type Clocks, cyclesUntil, field, type Peripheral, span, takeTicks, touches } from './peripheral';

export interface TimerLayout {
  /** Of TAxCTL. */
  readonly base: number;
  readonly channels: number;
  /** Whether CNTL can shorten the counter, as in Timer_B. */
  readonly hasLength: boolean;
  /** The channels whose input B is ACLK. */
  readonly aclkInputs: readonly number[];
  /** TAxIV, and what it reads for an overflow. */
  readonly iv: { readonly address: number; readonly overflow: number };
  /** TAxEX0 */
  readonly expansion?: number;
  readonly vectors: { readonly channel0: number; readonly others: number };
}

/** What a channel's output is wired to. */
export interface OutputListener {
  readonly channel: number;
  isListening(): boolean;
  changed(high: boolean): void;
}

const COUNTER = 0x10;
const COUNTER_TOPS = [0xffff, 0xfff, 0x3ff, 0xff];
/** Bits of TAxCTL. */
const [TAIFG, TAIE, TACLR] = [1, 2, 4];
/** Bits of TAxCCTLn. */
const [CCIFG, COV, OUT, CCI, CCIE, CAP, RISING, FALLING] = [1, 2, 4, 8, 0x10, 0x100, 0x4000, 0x8000];
const Input = { a: 0, b: 1, ground: 2, supply: 3 } as const;
/** By OUTMOD: what the output does at the channel's own compare, and at channel 0's. */
const OUTPUT_ACTIONS: readonly (readonly ('set' | 'reset' | 'toggle')[])[] = [
  [],
  ['set'],
  ['toggle', 'reset'],
  ['set', 'reset'],
  ['toggle'],
  ['reset'],
  ['toggle', 'set'],
  ['reset', 'set'],
];
const Mode = { stop: 0, up: 1, continuous: 2, upDown: 3 } as const;

export class Timer implements Peripheral {
  readonly addresses: number[];
  /** `residue` and `sinceEdge` are the cycles since the last count and edge of ACLK. The last two have a bit for each channel. */
  readonly state = { residue: 0, countsDown: 0, sinceEdge: 0, outputs: 0, pins: 0 };
  /** An output is followed only while one of these listens to it. */
  readonly listeners: OutputListener[] = [];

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
    Object.assign(this.state, { residue: 0, countsDown: 0, sinceEdge: 0, outputs: 0, pins: 0 });
  }

  output(channel: number): boolean {
    return field(this.state.outputs, channel, 1) === 1;
  }

  /** The level of the pin that is a channel's input. */
  setPin(channel: number, high: boolean): void {
    if (field(this.state.pins, channel, 1) === Number(high)) return;
    this.state.pins ^= 1 << channel;
    this.sampleInput(channel, (this.word(this.control(channel)) & CCI) !== 0);
    this.updateVectorRegister();
  }

  /** Whether an edge of a channel's input would ask for an interrupt. */
  awaitsEdge(channel: number): boolean {
    return (this.word(this.control(channel)) & (CAP | CCIE)) === (CAP | CCIE);
  }

  written(access: Access): void {
    const { base, channels } = this.layout;
    if (this.word(base) & TACLR) {
      this.space.setBits(base, TACLR, false);
      this.space.set(base + COUNTER, 2, 0);
      this.state.residue = 0;
      this.state.countsDown = 0;
    }
    // A divider that was made shorter must not count the cycles of the longer one at once.
    if ((access.address & ~1) === base && (access.before ^ this.word(base)) & 0x3c0) this.state.residue = 0;
    if (access.address === this.layout.expansion) this.state.residue = 0;
    for (let channel = 0; channel < channels; channel++) {
      if ((access.address & ~1) !== this.control(channel)) continue;
      this.sampleInput(channel, (access.before & CCI) !== 0);
      if (this.outputMode(channel) === 0) this.setOutput(channel, (this.word(this.control(channel)) & OUT) !== 0);
    }
    this.read(access);
  }

  /** Any access to TAxIV clears the flag that it names. */
  read(access: Access): boolean {
    const source = touches(access, this.layout.iv.address) ? this.sharedSource() : undefined;
    if (source) this.space.setBits(source.register, CCIFG, false);
    this.updateVectorRegister();
    return source !== undefined;
  }

  advance(cycles: number, clocks: Clocks): void {
    const { state } = this;
    const channel = this.aclkChannel();
    const interval = channel === undefined ? Infinity : this.edgeInterval(channel, clocks);
    if (channel === undefined || interval === Infinity) return this.run(cycles, clocks);
    const elapsed = (state.sinceEdge % interval) + cycles;
    state.sinceEdge = elapsed % interval;
    if (elapsed < interval) return this.run(cycles, clocks);
    this.run(cycles - state.sinceEdge, clocks);
    this.capture(channel);
    if (elapsed >= 2 * interval) this.capture(channel);
    this.run(state.sinceEdge, clocks);
    this.updateVectorRegister();
  }

  private run(cycles: number, clocks: Clocks): void {
    const period = this.cyclesPerCount(clocks);
    if (period === Infinity) return;
    const counts = takeTicks(this.state, cycles, period);
    if (counts === 0) return;
    this.driveOutputs(counts);
    for (let channel = 0; channel < this.layout.channels; channel++) {
      if (this.countsToCompare(channel) <= counts) this.space.setBits(this.control(channel), CCIFG, true);
    }
    if (this.countsTo(0) <= counts) this.space.setBits(this.layout.base, TAIFG, true);
    this.count(counts);
    this.updateVectorRegister();
  }

  untilEvent(clocks: Clocks): number {
    const period = this.cyclesPerCount(clocks);
    if (period === Infinity) return this.untilAwaitedEdge(clocks);
    let counts = (this.word(this.layout.base) & (TAIE | TAIFG)) === TAIE ? this.countsTo(0) : Infinity;
    for (let channel = 0; channel < this.layout.channels; channel++) {
      const awaited = (this.word(this.control(channel)) & (CCIE | CCIFG)) === CCIE;
      if (awaited) counts = Math.min(counts, this.countsToCompare(channel));
    }
    for (const listener of this.listeners) {
      const { channel } = listener;
      if (this.outputMode(channel) === 0 || !listener.isListening()) continue;
      counts = Math.min(counts, this.countsToCompare(channel), this.countsToCompare(0));
    }
    return Math.min(cyclesUntil(this.state, counts, period), this.untilAwaitedEdge(clocks));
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

  private outputMode(channel: number): number {
    return field(this.word(this.control(channel)), 5, 3);
  }

  private setOutput(channel: number, high: boolean): void {
    if (high === this.output(channel)) return;
    this.state.outputs ^= 1 << channel;
    for (const listener of this.listeners) if (listener.channel === channel) listener.changed(high);
  }

  /** Called before the counter moves. Time stops at each compare that matters here, so `counts` reaches no second one. */
  private driveOutputs(counts: number): void {
    let done = 0;
    for (const listener of this.listeners) {
      const { channel } = listener;
      const actions = OUTPUT_ACTIONS[this.outputMode(channel)];
      if (actions.length === 0 || done & (1 << channel) || !listener.isListening()) continue;
      done |= 1 << channel;
      let high = this.output(channel);
      for (const [index, action] of actions.entries()) {
        if (this.countsToCompare(index === 0 ? channel : 0) > counts) continue;
        high = action === 'toggle' ? !high : action === 'set';
      }
      this.setOutput(channel, high);
    }
  }

  /** The channel that captures edges of ACLK. */
  private aclkChannel(): number | undefined {
    for (const channel of this.layout.aclkInputs) {
      const control = this.word(this.control(channel));
      if (control & CAP && control & (RISING | FALLING) && field(control, 12, 2) === Input.b) return channel;
    }
    return undefined;
  }

  private edgeInterval(channel: number, { aclk }: Clocks): number {
    return field(this.word(this.control(channel)), 14, 2) === 3 ? aclk / 2 : aclk;
  }

  private untilAwaitedEdge(clocks: Clocks): number {
    const channel = this.aclkChannel();
    if (channel === undefined || (this.word(this.control(channel)) & (CCIE | CCIFG)) !== CCIE) return Infinity;
    return cyclesUntil({ residue: this.state.sinceEdge }, 1, this.edgeInterval(channel, clocks));
  }

  private sampleInput(channel: number, wasHigh: boolean): void {
    const address = this.control(channel);
    const control = this.word(address);
    const input = field(control, 12, 2);
    const high = input < Input.ground ? field(this.state.pins, channel, 1) === 1 : input === Input.supply;
    this.space.setBits(address, CCI, high);
    if (high !== wasHigh && control & CAP && control & (high ? RISING : FALLING)) this.capture(channel);
  }

  private capture(channel: number): void {
    const address = this.control(channel);
    this.space.set(address + COUNTER, 2, this.word(this.layout.base + COUNTER));
    this.space.setBits(address, this.word(address) & CCIFG ? COV : CCIFG, true);
  }

  private get mode(): number {
    return (this.word(this.layout.base) >> 4) & 3;
  }

  private get top(): number {
    const { base, hasLength } = this.layout;
    const longest = COUNTER_TOPS[hasLength ? field(this.word(base), 11, 2) : 0];
    return this.mode === Mode.continuous ? longest : Math.min(longest, this.word(this.control(0) + COUNTER));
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
