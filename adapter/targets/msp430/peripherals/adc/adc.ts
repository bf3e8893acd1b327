// The FR2xx family's ADC (SLAU445, chapter 21), which the 5xx family calls ADC10_A.
import { type Access, field, span, touches } from '../peripheral';
import { referenceMillivolts } from '../system';
import { type Conversion, Converter, SUPPLY_MILLIVOLTS } from './converter';

const [CTL2, LOW, HIGH, MCTL, MEM, IE, IFG, IV] = [0x04, 0x06, 0x08, 0x0a, 0x12, 0x1a, 0x1c, 0x1e];
const [DONE, INSIDE, BELOW, ABOVE] = [0x01, 0x02, 0x04, 0x08];
/** By priority. ADCIV reads 6 for the first. */
const FLAGS = [ABOVE, BELOW, INSIDE, DONE];

/** A slot is a channel, and a sequence runs down to channel 0. */
export class Adc extends Converter {
  readonly addresses = span(this.base, IV + 2);

  override reset(): void {
    super.reset();
    this.space.set(this.base + CTL2, 2, 0x10);
    this.space.set(this.base + HIGH, 2, 0x3ff);
  }

  override written(access: Access): void {
    super.written(access);
    this.updateVectorRegister();
  }

  /** Reading ADCIV clears the flag that it names, but for the one that reading the result clears. */
  read(access: Access): boolean {
    let served = touches(access, this.base + MEM) ? DONE : 0;
    if (touches(access, this.base + IV)) served = (FLAGS[this.firstPending()] ?? 0) & ~DONE;
    this.space.setBits(this.base + IFG, served, false);
    this.updateVectorRegister();
    return served !== 0;
  }

  request(): number {
    return this.word(IV) ? this.vector : 0;
  }

  protected override get predivider(): number {
    return [1, 4, 64, 64][field(this.word(CTL2), 8, 2)];
  }

  protected firstSlot(): number {
    return field(this.word(MCTL), 0, 4);
  }

  protected slotAfter(slot: number): number | undefined {
    return slot > 0 ? slot - 1 : undefined;
  }

  protected slotAt(address: number): number | undefined {
    return address === this.base + MEM ? this.firstSlot() : undefined;
  }

  protected conversion(channel: number): Conversion {
    const isInternal = field(this.word(MCTL), 4, 2) === 1;
    return {
      channel,
      referenceMillivolts: isInternal ? (referenceMillivolts(this.space, this.family) ?? 1500) : SUPPLY_MILLIVOLTS,
      bits: [8, 10, 12, 12][field(this.word(CTL2), 4, 2)],
      isSigned: field(this.word(CTL2), 3, 1) === 1,
    };
  }

  protected store(slot: number, result: number): void {
    const sign = this.conversion(slot).isSigned ? 0x8000 : 0;
    let window = INSIDE;
    if ((result ^ sign) < (this.word(LOW) ^ sign)) window = BELOW;
    if ((result ^ sign) > (this.word(HIGH) ^ sign)) window = ABOVE;
    this.space.set(this.base + MEM, 2, result);
    this.space.setBits(this.base + IFG, DONE | window, true);
    this.updateVectorRegister();
  }

  private firstPending(): number {
    return FLAGS.findIndex((flag) => this.word(IFG) & this.word(IE) & flag);
  }

  private updateVectorRegister(): void {
    const first = this.firstPending();
    this.space.set(this.base + IV, 2, first < 0 ? 0 : 6 + 2 * first);
  }
}
