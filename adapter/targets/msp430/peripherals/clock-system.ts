import type { AddressSpace } from '../address-space';
import { basicRates, BCSCTL1, BCSCTL3, DCOCTL, fr2xxRates, fr5xxRates, type Rates, unifiedRates } from './clock-rates';
import type { Family } from './description';
import { type Access, type Clocks, field, periodOf, type Peripheral, span, touches } from './peripheral';

/** The address of the first control register, what they hold after a reset, and the rates that they select. */
const CONTROLS: Partial<Record<Family, { base: number; initial: number[]; rates(control: Uint16Array): Rates }>> = {
  '5xx': { base: 0x160, initial: [0, 0x20, 0x101f, 0, 0x44, 0, 0xc1cd, 0x0403, 0x0707, 0], rates: unifiedRates },
  fr5xx: { base: 0x160, initial: [0x9600, 0x0c, 0x33, 0x33, 0xcdc9, 0xc1, 0x07], rates: fr5xxRates },
  fr2xx: { base: 0x180, initial: [0, 0x33, 0x101f, 0, 0x100, 0x1000, 0x08c1, 0x42, 0x07], rates: fr2xxRates },
};
const OFIFG = 0x02;
const FLLUNLOCK = 0x300;
/** More writes to DCOCTL than setting it takes. */
const TUNING_WRITES = 16;
const GOLDEN_RATIO = 0.618034;

/** The oscillators. Their fault flags are set at power-up, and stay clear once the firmware has cleared them. */
export class ClockSystem implements Peripheral {
  readonly addresses: number[];
  /** `Clocks`; the rates that they come from; and the cycle, and the second, at which those last changed. */
  readonly state = { smclk: 1, aclk: 1, mclkHz: 1, smclkHz: 1, aclkHz: 1, cycle: 0, second: 0, dcoWrites: 0 };

  constructor(
    private readonly space: AddressSpace,
    private readonly family: Family,
    private readonly now: () => number,
  ) {
    const controls = CONTROLS[family];
    this.addresses = controls ? span(controls.base, 2 * controls.initial.length) : [BCSCTL3, ...span(DCOCTL, 3)];
  }

  get clocks(): Clocks {
    return this.state;
  }

  secondsAt(cycle: number): number {
    return this.state.second + (cycle - this.state.cycle) / this.state.mclkHz;
  }

  /** If the rates stay as they are. */
  cycleAt(seconds: number): number {
    return this.state.cycle + Math.floor((seconds - this.state.second) * this.state.mclkHz);
  }

  reset(): void {
    const { space, family } = this;
    const controls = CONTROLS[family];
    controls?.initial.forEach((value, index) => space.set(controls.base + 2 * index, 2, value));
    if (!controls) {
      space.set(DCOCTL, 1, 0x60);
      space.set(BCSCTL1, 1, family === '1xx' ? 0x84 : 0x87);
      if (family === '2xx') space.set(BCSCTL3, 1, 0x04);
    }
    space.setBits(controls ? 0x102 : 0x02, OFIFG, true, 1);
    this.state.dcoWrites = 0;
    this.update();
  }

  written(access: Access): void {
    if (touches(access, DCOCTL)) this.state.dcoWrites++;
    this.update();
  }

  private update(): void {
    this.showStatus();
    const { state } = this;
    const { mclk, smclk, aclk } = this.rates();
    const cycle = this.now();
    Object.assign(state, { second: this.secondsAt(cycle), cycle, mclkHz: mclk, smclkHz: smclk, aclkHz: aclk });
    state.smclk = periodOf(smclk, mclk);
    state.aclk = periodOf(aclk, mclk);
  }

  private rates(): Rates {
    const { space, family } = this;
    const controls = CONTROLS[family];
    if (controls) return controls.rates(space.words.subarray(controls.base >> 1));
    // Code that tunes the DCO against ACLK waits for an exact count, which a chip reaches only because its DCO drifts.
    const { dcoWrites } = this.state;
    return basicRates(space, family, dcoWrites > TUNING_WRITES ? ((dcoWrites * GOLDEN_RATIO) % 1) - 0.5 : 0);
  }

  private showStatus(): void {
    const { space, family } = this;
    const base = CONTROLS[family]?.base ?? 0;
    if (family === 'fr5xx') space.set(base + 1, 1, 0x96);
    if (family !== 'fr2xx') return;
    // The FLL settles on a lower tap as DCOFTRIM rises. TI's trimming routine looks for where it crosses the middle.
    const trim = field(space.get(base + 2, 2), 4, 3);
    space.set(base, 2, 480 - 64 * trim);
    space.setBits(base + 14, FLLUNLOCK, false);
  }
}
