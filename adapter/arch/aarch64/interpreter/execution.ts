import { bits } from '../../effects';
import { conditionHolds, narrowed } from '../../arm-common/arithmetic';
import type { Processor } from '../../interpreter';

/** Set by an indirect branch, whose target the CPU then checks. */
export const BTYPE = 3n << 10n;
/** Above this, an address has a tag or a signature that the CPU may check. */
export const PLAIN_ADDRESSES = 1n << 48n;

/** The register fields, each by its lowest bit. */
export const RD = 0;
export const RT = 0;
export const RN = 5;
export const RA = 10;
export const RT2 = 10;
export const RM = 16;

/** One instruction on its way through a processor. Registers are named by the lowest bit of their field. */
export class Execution {
  readonly width: number;

  constructor(
    readonly processor: Processor,
    readonly word: number,
  ) {
    this.width = bits(word, 31) ? 64 : 32;
  }

  bits(high: number, low = high): number {
    return bits(this.word, high, low);
  }

  /** Declines the instruction unless its encoding is sure to be legal. */
  require(isLegal: boolean | number): void {
    if (!isLegal) this.processor.decline();
  }

  registerNumber(field: number): number {
    return this.bits(field + 4, field);
  }

  /** `last` is what register 31 stands for. */
  read(field: number, last: 'zero' | 'sp' = 'zero', width = this.width): bigint {
    const n = this.registerNumber(field);
    if (n === 31 && last === 'zero') return 0n;
    return BigInt.asUintN(width, this.processor.get(n === 31 ? 'sp' : `x${n}`));
  }

  write(field: number, value: bigint, last: 'zero' | 'sp' = 'zero', width = this.width): void {
    const n = this.registerNumber(field);
    if (n < 31 || last === 'sp') this.processor.set(n === 31 ? 'sp' : `x${n}`, BigInt.asUintN(width, value));
  }

  /** `Rm`, extended as bits 15 to 13 say. */
  extended(): bigint {
    return narrowed(this.bits(15), 8 << this.bits(14, 13), this.read(RM, 'zero', 64));
  }

  holds(condition: number): boolean {
    return conditionHolds(condition, Number(this.processor.get('cpsr')));
  }

  /** No instruction that sets them is an indirect branch. */
  setFlags(flags: number): void {
    this.processor.set('cpsr', (this.processor.get('cpsr') & 0x0fffffffn & ~BTYPE) | (BigInt(flags) << 28n));
  }

  /** For an indirect branch and its target: what the target made of `BTYPE`, which depends on whether pages are guarded. */
  useObservedBranchType(): void {
    const status = this.processor.get('cpsr');
    const after = this.processor.observedResult(this.word * 4 + bits(Number(status), 11, 10), 'cpsr');
    this.processor.set('cpsr', (status & ~BTYPE) | (after & BTYPE));
  }
}
