import type { RegisterSnapshot, WideRegister } from '../../../adapter/dap/messages';
import type { Assignment } from '../../registers/messages';

/** Expressions have no literal that is wider. */
const WIDEST_ASSIGNMENT = 8;

const decode = (base64: string) => Uint8Array.from(atob(base64), (character) => character.charCodeAt(0));

function integerAt(bytes: Uint8Array, offset: number, size: number): bigint | undefined {
  if (offset + size > bytes.length) return undefined;
  return bytes.subarray(offset, offset + size).reduceRight((value, byte) => (value << 8n) | BigInt(byte), 0n);
}

/** A wide register at this stop and at the one before. Offsets count from its least significant byte. */
export class RegisterBytes {
  private readonly now: Uint8Array;
  private readonly before: Uint8Array;

  constructor(
    readonly register: WideRegister,
    private readonly snapshot: RegisterSnapshot,
    previous?: RegisterSnapshot,
  ) {
    // Lanes cannot be compared across a change of vector length.
    const earlier = previous?.wide.find(({ name, size }) => name === register.name && size === register.size);
    this.now = decode(register.bytes);
    this.before = decode(earlier?.bytes ?? '');
  }

  get isUnknown(): boolean {
    return this.now.length === 0;
  }

  get isWritable(): boolean {
    return this.snapshot.writable && (this.register.role === 'mask' || 1 in this.register.laneExpressions);
  }

  /** The bytes in one row of a matrix, which is square. */
  get rowSize(): number {
    return Math.sqrt(this.register.size);
  }

  read(offset: number, size: number): bigint | undefined {
    return integerAt(this.now, offset, size);
  }

  readBefore(offset: number, size: number): bigint | undefined {
    return integerAt(this.before, offset, size);
  }

  isBlank(offset = 0, size = this.register.size): boolean {
    for (let at = offset; at < offset + size; at++) if (this.now[at] || this.before[at]) return false;
    return true;
  }

  laneOffset(lane: number, size: number): number {
    return this.snapshot.laneOrder === 'big' ? this.register.size - (lane + 1) * size : lane * size;
  }

  /** Writes `size` bytes through the widest integer lanes that expressions can name. */
  assignments(offset: number, size: number, bits: bigint): Assignment[] {
    const { laneExpressions, role } = this.register;
    let step = Math.min(size, WIDEST_ASSIGNMENT);
    while (step > 1 && !(step in laneExpressions)) step /= 2;
    return Array.from({ length: size / step }, (_, chunk) => {
      const at = offset + chunk * step;
      // Mirroring undoes itself, so the offset of a lane's offset is its place in lane order.
      const indexes =
        role === 'matrix'
          ? [Math.floor(at / this.rowSize), (at % this.rowSize) / step]
          : [this.laneOffset(at / step, step) / step];
      return {
        expression: laneExpressions[step] + indexes.map((index) => `[${index}]`).join(''),
        value: `0x${BigInt.asUintN(step * 8, bits >> BigInt(chunk * step * 8)).toString(16)}`,
      };
    });
  }
}
