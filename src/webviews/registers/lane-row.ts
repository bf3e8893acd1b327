import type { Cell } from '../grid/table';
import { formatLane, hexDigits, type LaneType, parseLane } from './lane-types';
import type { RegisterBytes } from './register-bytes';
import type { Row, RowName } from './sheet';

export interface LaneSource extends RowName {
  readonly bytes: RegisterBytes;
  readonly type: LaneType;
  readonly typeEvidence?: string;
  readonly count: number;
  offsetOf(lane: number): number;
  /** Words such as `inactive`. Each ends the lane's tooltip, and is a class of its cell. */
  marksOf?(lane: number): string[];
}

/** A vector, or a slice of a matrix. A lane is formatted when it is first needed. */
export class LaneRow implements Row {
  readonly name;
  readonly caption;
  readonly type;
  readonly typeEvidence;
  readonly cType;
  readonly count;
  readonly span;
  readonly assign: Row['assign'];
  private readonly texts: string[] = [];

  constructor(private readonly source: LaneSource) {
    const { name, bytes, type, count } = source;
    this.name = name;
    this.caption = source.caption;
    this.type = type;
    this.typeEvidence = source.typeEvidence;
    this.cType = type.cType;
    this.count = count;
    this.span = type.size;
    if (bytes.isWritable) {
      this.assign = (lane, typed) => bytes.assignments(source.offsetOf(lane), type.size, parseLane(typed, type));
    }
  }

  get blank(): boolean {
    return this.lanes().every((lane) => this.source.bytes.isBlank(this.source.offsetOf(lane), this.span));
  }

  cell(lane: number): Cell {
    const bits = this.bits(lane);
    const place = `${this.name}[${lane}]`;
    if (bits === undefined)
      return { text: '?', description: `${place}: ${this.source.bytes.register.unknown}`, look: 'zero' };
    const before = this.source.bytes.readBefore(this.source.offsetOf(lane), this.span) ?? bits;
    const marks = this.source.marksOf?.(lane) ?? [];
    const description = [
      `${place} = ${this.literal(bits)}`,
      this.type.format !== 'hex' && ` (0x${hexDigits(bits, this.span)})`,
      before !== bits && `, changed from ${this.literal(before)}`,
      ...marks.map((mark) => `, ${mark}`),
    ];
    return {
      text: this.text(lane),
      description: description.filter(Boolean).join(''),
      look: bits === 0n ? 'zero' : undefined,
      marks: before === bits ? marks : ['changed', ...marks],
    };
  }

  readonly textLength = (lane: number): number => {
    if (this.type.format === 'hex') return this.span * 2;
    // Spares formatting the 65,536 bytes of the largest matrix.
    if (this.span === 1) return this.type.format === 'signed' ? 4 : 3;
    return this.text(lane).length;
  };

  values(): string[] {
    const lanes = this.lanes().map((lane) => this.bits(lane));
    const firstUnknown = lanes.indexOf(undefined);
    return lanes.slice(0, firstUnknown < 0 ? undefined : firstUnknown).map((bits = 0n) => this.literal(bits));
  }

  private lanes(): number[] {
    return [...Array(this.count).keys()];
  }

  private bits(lane: number): bigint | undefined {
    return this.source.bytes.read(this.source.offsetOf(lane), this.span);
  }

  private text(lane: number): string {
    const bits = this.bits(lane);
    return (this.texts[lane] ??= bits === undefined ? '?' : formatLane(bits, this.type));
  }

  private literal(bits: bigint): string {
    return (this.type.format === 'hex' ? '0x' : '') + formatLane(bits, this.type);
  }
}
