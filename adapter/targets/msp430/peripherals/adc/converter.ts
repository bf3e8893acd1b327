import type { AddressSpace } from '../../address-space';
import { MODOSC_HZ } from '../clock-rates';
import type { Family } from '../description';
import { type Access, field, periodOf, type Peripheral, span, type Wiring } from '../peripheral';
import type { Timer } from '../timer';

export const SUPPLY_MILLIVOLTS = 3300;
/** Bits that all the converters have in the same place: of CTL0, and of CTL1. */
const [START, ENABLE, ON, MULTIPLE] = [0x01, 0x02, 0x10, 0x80];
const [BUSY, SEQUENCE, REPEAT] = [0x01, 0x02, 0x04];
const SAMPLE_TICKS = [4, 8, 16, 32, 64, 96, 128, 192, 256, 384, 512, 768, 1024, 1024, 1024, 1024];

/** How one conversion is made. */
export interface Conversion {
  readonly channel: number;
  readonly referenceMillivolts: number;
  readonly bits: number;
  /** Left-justified, in two's complement. */
  readonly isSigned: boolean;
}

/** What the ADCs share: triggers, sequences, timing and inputs. A *slot* is a place in a sequence. */
export abstract class Converter implements Peripheral {
  abstract readonly addresses: readonly number[];
  /** The slot in turn, or -1; the cycles until it is converted; a bit for each channel so far; and each input's millivolts. */
  readonly state: Record<string, number> = { slot: -1, remaining: 0, sampled: 0 };
  protected readonly space: AddressSpace;

  constructor(
    private readonly wiring: Wiring,
    protected readonly family: Family,
    protected readonly base: number,
    protected readonly vector: number,
    readonly channels: number,
  ) {
    this.space = wiring.space;
    for (const channel of span(0, channels)) this.setInput(channel, SUPPLY_MILLIVOLTS / 2);
  }

  protected abstract firstSlot(): number;
  /** Nothing at the end of the sequence. */
  protected abstract slotAfter(slot: number): number | undefined;
  protected abstract conversion(slot: number): Conversion;
  protected abstract store(slot: number, result: number): void;
  /** The slot whose result is at this address. */
  protected abstract slotAt(address: number): number | undefined;
  abstract request(): number;

  input(channel: number): number {
    return this.state[`input${channel}`];
  }

  setInput(channel: number, millivolts: number): void {
    this.state[`input${channel}`] = millivolts;
  }

  /** The channels that were converted, and the one that is chosen while the converter is on. */
  channelsInUse(): number[] {
    const chosen = this.word(0) & ON ? 1 << this.conversion(this.firstSlot()).channel : 0;
    return span(0, this.channels).filter((channel) => field(this.state.sampled | chosen, channel, 1));
  }

  /** Makes a timer's output the trigger that SHS selects with `source`. */
  connect(source: number, timer: Timer, channel: number): void {
    const isListening = (): boolean => this.triggerSource === source && this.isEnabled;
    const changed = (high: boolean): void => {
      if (high && isListening()) this.trigger();
    };
    timer.listeners.push({ channel, isListening, changed });
  }

  reset(): void {
    this.state.slot = -1;
    this.state.remaining = 0;
  }

  written(access: Access): void {
    const slot = access.by === 'debugger' ? this.slotAt(access.address & ~1) : undefined;
    if (slot !== undefined) this.setInputToGive(slot, this.space.get(access.address, 2));
    if (!(this.word(0) & ON)) this.state.remaining = 0;
    if (!this.isEnabled && this.state.remaining === 0) this.state.slot = -1;
    if (this.word(0) & START && this.isEnabled) {
      this.space.setBits(this.base, START, false);
      if (this.triggerSource === 0) this.trigger();
    }
    this.showBusy();
  }

  advance(cycles: number): void {
    const { state } = this;
    if (state.remaining === 0) return;
    state.remaining = Math.max(0, state.remaining - cycles);
    if (state.remaining === 0) this.finish();
  }

  untilEvent(): number {
    return this.state.remaining || Infinity;
  }

  protected word(offset: number): number {
    return this.space.get(this.base + offset, 2);
  }

  protected get triggerSource(): number {
    return field(this.word(2), 10, 2);
  }

  protected get sampleTicks(): number {
    return SAMPLE_TICKS[field(this.word(0), 8, 4)];
  }

  protected get predivider(): number {
    return 1;
  }

  private get isEnabled(): boolean {
    return (this.word(0) & (ON | ENABLE)) === (ON | ENABLE);
  }

  private trigger(): void {
    const { state } = this;
    if (state.remaining > 0) return;
    if (state.slot < 0) state.slot = this.firstSlot();
    const { aclk, smclk, mclkHz } = this.wiring.clocks();
    const tick = [periodOf(MODOSC_HZ, mclkHz), aclk, 1, smclk][field(this.word(2), 3, 2)];
    const divider = this.predivider * (field(this.word(2), 5, 3) + 1);
    state.remaining = Math.ceil((this.sampleTicks + this.conversion(state.slot).bits + 2) * tick * divider);
    this.showBusy();
  }

  private finish(): void {
    const { state } = this;
    const { channel, referenceMillivolts, bits, isSigned } = this.conversion(state.slot);
    const full = 2 ** bits - 1;
    const code = Math.min(full, Math.round((full * this.input(channel)) / referenceMillivolts));
    this.store(state.slot, isSigned ? (code << (16 - bits)) ^ 0x8000 : code);
    state.sampled |= 1 << channel;
    const next = this.word(2) & SEQUENCE ? this.slotAfter(state.slot) : undefined;
    const repeats = this.word(2) & REPEAT && this.isEnabled;
    state.slot = next ?? (repeats ? this.firstSlot() : -1);
    if (state.slot >= 0 && this.word(0) & MULTIPLE) this.trigger();
    this.showBusy();
  }

  private setInputToGive(slot: number, result: number): void {
    const { channel, referenceMillivolts, bits, isSigned } = this.conversion(slot);
    const code = isSigned ? (result ^ 0x8000) >> (16 - bits) : result;
    this.setInput(channel, Math.min(1, code / (2 ** bits - 1)) * referenceMillivolts);
  }

  private showBusy(): void {
    this.space.setBits(this.base + 2, BUSY, this.state.remaining > 0);
  }
}
