// ADC10, with its data transfer controller: SLAU144, chapter 22.
import { type Access, field, span, touches } from '../peripheral';
import { type Conversion, Converter, SUPPLY_MILLIVOLTS } from './converter';

const [DTC0, DTC1] = [0x48, 0x49];
const [MEM, SA] = [0x04, 0x0c];
const [IFG, IE, REF2_5V] = [0x04, 0x08, 0x40];
const [FIRST_BLOCK, CONTINUOUS, TWO_BLOCKS] = [0x02, 0x04, 0x08];

/** A slot is a channel, and a sequence runs down to channel 0. */
export class Adc10 extends Converter {
  readonly addresses = [...span(DTC0, 4), ...span(this.base, MEM + 2), ...span(this.base + SA, 2)];

  override reset(): void {
    super.reset();
    this.space.set(this.base + SA, 2, 0x200);
    // How many results the controller has moved, or -1 while it is idle.
    this.state.moved = -1;
  }

  override written(access: Access): void {
    if (touches(access, this.base + SA)) this.state.moved = 0;
    super.written(access);
  }

  request(): number {
    return (this.word(0) & (IFG | IE)) === (IFG | IE) ? this.vector : 0;
  }

  accepted(vector: number): void {
    if (vector === this.vector) this.space.setBits(this.base, IFG, false);
  }

  protected override get sampleTicks(): number {
    return [4, 8, 16, 64][field(this.word(0), 11, 2)];
  }

  protected firstSlot(): number {
    return field(this.word(2), 12, 4);
  }

  protected slotAfter(slot: number): number | undefined {
    return slot > 0 ? slot - 1 : undefined;
  }

  protected slotAt(address: number): number | undefined {
    return address === this.base + MEM ? this.firstSlot() : undefined;
  }

  protected conversion(channel: number): Conversion {
    const internal = this.word(0) & REF2_5V ? 2500 : 1500;
    const referenceMillivolts = field(this.word(0), 13, 2) === 1 ? internal : SUPPLY_MILLIVOLTS;
    return { channel, referenceMillivolts, bits: 10, isSigned: field(this.word(2), 9, 1) === 1 };
  }

  protected store(_slot: number, result: number): void {
    const { space, state } = this;
    const [control, block] = [space.bytes[DTC0], space.bytes[DTC1]];
    space.set(this.base + MEM, 2, result);
    if (block === 0) return space.setBits(this.base, IFG, true);
    if (state.moved < 0) return;
    space.set((this.word(SA) + 2 * state.moved) & 0xfffe, 2, result);
    state.moved++;
    if (state.moved % block !== 0) return;
    space.setBits(this.base, IFG, true);
    const hasSecondBlock = (control & TWO_BLOCKS) !== 0 && state.moved === block;
    space.setBits(DTC0, FIRST_BLOCK, hasSecondBlock, 1);
    if (!hasSecondBlock) state.moved = control & CONTINUOUS ? 0 : -1;
  }
}
