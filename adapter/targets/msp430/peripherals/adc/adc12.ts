// ADC12 (SLAU049), ADC12_A (SLAU208) and ADC12_B (SLAU367).
import type { Family } from '../description';
import { type Access, field, span, type Wiring } from '../peripheral';
import { referenceMillivolts } from '../system';
import { type Conversion, Converter, SUPPLY_MILLIVOLTS } from './converter';

/** Offsets from ADC12CTL0, and what ADC12IV reads for the first result. */
const PLAIN = { slots: 16, flags: 0x04, enables: 0x06, iv: 0x08, controls: -0x120, results: -0x60, firstCode: 6 };
const A = { slots: 16, flags: 0x0a, enables: 0x0c, iv: 0x0e, controls: 0x10, results: 0x20, firstCode: 6 };
const B = { slots: 32, flags: 0x0c, enables: 0x12, iv: 0x18, controls: 0x20, results: 0x60, firstCode: 12 };
const LAYOUTS: Record<Family, typeof A> = { '1xx': PLAIN, '2xx': PLAIN, '5xx': A, fr5xx: B, fr2xx: B };
const [CTL2, CTL3] = [0x04, 0x06];
const [REF2_5V, END_OF_SEQUENCE] = [0x40, 0x80];

/** A slot is a result register, with the control register that goes with it. */
export class Adc12 extends Converter {
  readonly addresses: number[];
  private readonly layout: typeof A;

  constructor(wiring: Wiring, family: Family, base: number, vector: number) {
    const layout = LAYOUTS[family];
    super(wiring, family, base, vector, layout.slots);
    this.layout = layout;
    this.addresses = [
      ...span(base, layout.iv + 2),
      ...span(base + layout.controls, layout === B ? 2 * layout.slots : layout.slots),
      ...span(base + layout.results, 2 * layout.slots),
    ];
  }

  override reset(): void {
    super.reset();
    if (this.layout !== PLAIN) this.space.set(this.base + CTL2, 2, 0x20);
  }

  override written(access: Access): void {
    super.written(access);
    this.updateVectorRegister();
  }

  read({ address }: Access): boolean {
    const slot = this.slotAt(address & ~1);
    if (slot !== undefined) this.setFlag(slot, false);
    return slot !== undefined;
  }

  request(): number {
    return this.word(this.layout.iv) ? this.vector : 0;
  }

  protected override get triggerSource(): number {
    return field(this.word(2), 10, this.layout === B ? 3 : 2);
  }

  protected override get predivider(): number {
    if (this.layout === B) return [1, 4, 32, 64][field(this.word(2), 13, 2)];
    return this.layout === A && field(this.word(CTL2), 8, 1) ? 4 : 1;
  }

  protected firstSlot(): number {
    return this.layout === B ? field(this.word(CTL3), 0, 5) : field(this.word(2), 12, 4);
  }

  protected slotAfter(slot: number): number | undefined {
    return this.control(slot) & END_OF_SEQUENCE ? undefined : (slot + 1) % this.layout.slots;
  }

  protected slotAt(address: number): number | undefined {
    const slot = (address - this.base - this.layout.results) / 2;
    return slot >= 0 && slot < this.layout.slots ? slot : undefined;
  }

  protected conversion(slot: number): Conversion {
    const { layout } = this;
    const control = this.control(slot);
    const isInternal = (layout === B ? field(control, 8, 4) : field(control, 4, 2)) === 1;
    const internal = referenceMillivolts(this.space, this.family) ?? (this.word(0) & REF2_5V ? 2500 : 1500);
    return {
      channel: control % layout.slots,
      referenceMillivolts: isInternal ? internal : SUPPLY_MILLIVOLTS,
      bits: layout === PLAIN ? 12 : [8, 10, 12, 12][field(this.word(CTL2), 4, 2)],
      isSigned: layout !== PLAIN && field(this.word(CTL2), 3, 1) === 1,
    };
  }

  protected store(slot: number, result: number): void {
    this.space.set(this.base + this.layout.results + 2 * slot, 2, result);
    this.setFlag(slot, true);
  }

  private control(slot: number): number {
    const size = this.layout === B ? 2 : 1;
    return this.space.get(this.base + this.layout.controls + size * slot, size);
  }

  private setFlag(slot: number, on: boolean): void {
    this.space.setBits(this.base + this.layout.flags + 2 * (slot >> 4), 1 << (slot & 15), on);
    this.updateVectorRegister();
  }

  private updateVectorRegister(): void {
    const { flags, enables, iv, firstCode } = this.layout;
    let pending = this.word(flags) & this.word(enables);
    if (this.layout === B) pending |= (this.word(flags + 2) & this.word(enables + 2)) << 16;
    this.space.set(this.base + iv, 2, pending ? firstCode + 2 * (31 - Math.clz32(pending & -pending)) : 0);
  }
}
