// The 16-bit multiplier (SLAU144) and MPY32 (SLAU208). Results are ready at once.
import { type Access, type Peripheral, span, type Wiring } from './peripheral';

export interface MultiplierLayout {
  readonly base: number;
  readonly bits: 16 | 32;
}

/** Offsets of registers. The first operand has four of each width: MPY, MPYS, MAC and MACS. */
const [OP2, RESLO, SUMEXT, MPY32L, OP2L, OP2H, RES0, CTL0] = [0x08, 0x0a, 0x0e, 0x10, 0x20, 0x22, 0x24, 0x2c];
/** Bits of MPY32CTL0. */
const [MPYC, MPYFRAC, MPYSAT, SIGNED, ACCUMULATE, OP1_32, OP2_32] = [0x01, 0x04, 0x08, 0x10, 0x20, 0x40, 0x80];

export class Multiplier implements Peripheral {
  readonly addresses: number[];
  /** `control` is MPY32CTL0, which the 16-bit multiplier does not show. */
  readonly state = { control: 0, firstLow: 0, firstHigh: 0 };

  constructor(
    private readonly wiring: Wiring,
    private readonly layout: MultiplierLayout,
  ) {
    this.addresses = span(layout.base, layout.bits === 32 ? CTL0 + 2 : MPY32L);
  }

  reset(): void {
    this.state.control = 0;
    this.state.firstLow = 0;
    this.state.firstHigh = 0;
  }

  written({ address, size, before }: Access): void {
    const offset = (address & ~1) - this.layout.base;
    if (offset < OP2 || (offset >= MPY32L && offset < OP2L)) this.setFirstOperand(offset, size);
    else if (offset === OP2 || offset === OP2L || offset === OP2H) this.setSecondOperand(offset, size);
    else if (offset === SUMEXT) this.set(SUMEXT, before);
    else if (offset === CTL0) this.setControl();
    else if (offset < RES0 + 4) this.setResultWord((offset - (offset < RES0 ? RESLO : RES0)) / 2, this.get(offset));
    if (this.layout.bits === 32) this.set(CTL0, this.state.control);
  }

  private get(offset: number): number {
    return this.wiring.space.get(this.layout.base + offset, 2);
  }

  private set(offset: number, value: number): void {
    this.wiring.space.set(this.layout.base + offset, 2, value);
  }

  private choose(bits: number, value: number): void {
    this.state.control = (this.state.control & ~bits) | value;
  }

  private setControl(): void {
    this.state.control = this.get(CTL0);
    if (this.state.control & (MPYFRAC | MPYSAT)) {
      this.wiring.warn(
        "The multiplier's fractional and saturation modes are not simulated, so its results are plain products.",
      );
    }
  }

  /** A byte that is written stands for the whole word. Only MPY32 extends its sign. */
  private operand(offset: number, size: number): number {
    if (size === 1) {
      const byte = this.get(offset) & 0xff;
      this.set(offset, this.layout.bits === 32 && this.state.control & SIGNED ? (byte << 24) >> 24 : byte);
    }
    return this.get(offset);
  }

  private setFirstOperand(offset: number, size: number): void {
    const isHigh = offset >= MPY32L && (offset & 2) !== 0;
    const operation = offset < MPY32L ? offset >> 1 : (offset - MPY32L) >> 2;
    this.choose(SIGNED | ACCUMULATE | OP1_32, operation * SIGNED + (isHigh ? OP1_32 : 0));
    this.state[isHigh ? 'firstHigh' : 'firstLow'] = this.operand(offset, size);
  }

  private setSecondOperand(offset: number, size: number): void {
    const value = this.operand(offset, size);
    if (offset === OP2H && !(this.state.control & OP2_32)) return;
    this.choose(OP2_32, offset === OP2 ? 0 : OP2_32);
    if (offset === OP2) this.multiply(value, 16);
    if (offset === OP2H) this.multiply(this.get(OP2L) + value * 0x10000, 32);
  }

  /** RESLO and RESHI are other names for RES0 and RES1. */
  private setResultWord(index: number, value: number): void {
    if (index < 2) this.set(RESLO + 2 * index, value);
    if (this.layout.bits === 32) this.set(RES0 + 2 * index, value);
  }

  private multiply(second: number, secondBits: number): void {
    const { control, firstLow, firstHigh } = this.state;
    const firstBits = control & OP1_32 ? 32 : 16;
    const bits = firstBits + secondBits > 32 ? 64 : 32;
    const widen = (value: number, width: number): bigint =>
      BigInt[control & SIGNED ? 'asIntN' : 'asUintN'](width, BigInt(value));
    let sum = BigInt.asUintN(bits, widen(firstLow + firstHigh * 0x10000, firstBits) * widen(second, secondBits));
    for (let index = 0; control & ACCUMULATE && index < bits / 16; index++) {
      sum += BigInt(this.get((index < 2 ? RESLO : RES0) + 2 * index)) << BigInt(16 * index);
    }
    const carry = Number(sum >> BigInt(bits));
    const result = BigInt[control & SIGNED ? 'asIntN' : 'asUintN'](bits, sum);
    for (let index = 0; index < 4; index++) this.setResultWord(index, Number((result >> BigInt(16 * index)) & 0xffffn));
    this.set(SUMEXT, control & SIGNED ? -Number(result < 0) : carry);
    this.choose(MPYC, control & ACCUMULATE ? carry : Number(result < 0));
  }
}
