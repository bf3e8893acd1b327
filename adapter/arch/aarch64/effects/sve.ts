// Arm Architecture Reference Manual for A-profile, C4.1, "SVE encodings". Scales are logarithms of sizes in bytes.
import { known } from '../../../base/unknown';
import { decodeSigned, decodeUnsigned } from '../../../binary/integers';
import { numbered } from '../../../registers/tables';
import { bits, type Effects, type Machine, signedBits, type Span } from '../../effects';
import { baseOf, spanAt, vectorsFrom, xOrZero } from './operands';

/** How an instruction's elements lie in its registers and in memory. */
interface Elements {
  readonly laneScale: number;
  readonly memoryScale: number;
  /** The registers whose elements are interleaved. */
  readonly registers?: number;
  /** For `LD1RQ` and `LD1RO`, the bytes that are loaded in place of a whole vector. */
  readonly length?: number;
}

const narrowing = (word: number): Elements => ({ memoryScale: bits(word, 24, 23), laneScale: bits(word, 22, 21) });

function interleaved(word: number): Elements {
  const scale = bits(word, 24, 23);
  return { memoryScale: scale, laneScale: scale, registers: bits(word, 22, 21) + 1 };
}

/** The two halves of `dtype`. The sign-extending loads count both from the other end. */
function extending(high: number, low: number): Elements {
  return low >= high ? { memoryScale: high, laneScale: low } : { memoryScale: 3 - high, laneScale: 3 - low };
}

/** The addresses that one SVE load or store uses. */
class Access {
  private readonly length: number;

  constructor(
    private readonly machine: Machine,
    private readonly word: number,
  ) {
    this.length = machine.registers.description.get('z0').type.size;
  }

  /** `LDR` and `STR` of a whole vector or predicate. */
  whole(): Span[] {
    const { word } = this;
    const size = bits(word, 14) ? this.length : this.length / 8;
    return [spanAt(this.base() + BigInt((signedBits(word, 21, 16) * 8 + bits(word, 12, 10)) * size), size)];
  }

  contiguous(elements: Elements, offsetIn: 'register' | 'immediate'): Span[] {
    const { laneScale, memoryScale, registers = 1, length = this.length } = elements;
    const stride = registers << memoryScale;
    const offset =
      offsetIn === 'register'
        ? this.scalar() << BigInt(memoryScale)
        : BigInt(signedBits(this.word, 19, 16) * (length >> laneScale) * stride);
    const start = this.base() + offset;
    return this.activeLanes(laneScale, length).map((lane) => spanAt(start + BigInt(lane * stride), stride));
  }

  broadcast(): Span[] {
    const { word } = this;
    const { laneScale, memoryScale } = extending(bits(word, 24, 23), bits(word, 14, 13));
    const span = spanAt(this.base() + BigInt(bits(word, 21, 16) << memoryScale), 1 << memoryScale);
    return this.activeLanes(laneScale).length > 0 ? [span] : [];
  }

  /** Scalar plus vector. */
  indexed(laneScale: number, offsetSize: number, isSigned: number): Span[] {
    const [base, offsets] = [this.base(), this.read(`z${bits(this.word, 20, 16)}`)];
    const shift = BigInt(bits(this.word, 21) * bits(this.word, 24, 23));
    const decode = isSigned ? decodeSigned : decodeUnsigned;
    return this.scattered(laneScale, (at) => base + (decode(offsets.subarray(at, at + offsetSize), 'little') << shift));
  }

  /** Vector plus scalar or immediate. */
  pointed(laneScale: number, offsetIn: 'register' | 'immediate'): Span[] {
    const { word } = this;
    const bases = this.read(`z${bits(word, 9, 5)}`);
    const offset = offsetIn === 'register' ? this.scalar() : BigInt(bits(word, 20, 16) << bits(word, 24, 23));
    return this.scattered(
      laneScale,
      (at) => decodeUnsigned(bases.subarray(at, at + (1 << laneScale)), 'little') + offset,
    );
  }

  private scattered(laneScale: number, addressOf: (byteInVector: number) => bigint): Span[] {
    const size = 1 << bits(this.word, 24, 23);
    return this.activeLanes(laneScale).map((lane) => spanAt(addressOf(lane << laneScale), size));
  }

  private activeLanes(scale: number, length = this.length): number[] {
    const predicate = this.read(`p${bits(this.word, 12, 10)}`);
    const all = Array.from({ length: length >> scale }, (_, lane) => lane);
    return all.filter((lane) => (predicate[(lane << scale) >> 3] >> ((lane << scale) & 7)) & 1);
  }

  private read(name: string): Uint8Array {
    const { registers } = this.machine;
    return known(registers.read(registers.description.get(name)));
  }

  private base(): bigint {
    return baseOf(this.machine, this.word);
  }

  private scalar(): bigint {
    return xOrZero(this.machine, bits(this.word, 20, 16));
  }
}

/** One span from the first element to the last, which is one read for the recorder. */
function hull(spans: readonly Span[]): Span[] {
  const [first, last] = [spans.at(0), spans.at(-1)];
  if (!first || !last) return [];
  return [{ address: first.address, size: Number(BigInt.asUintN(56, last.address - first.address)) + last.size }];
}

function stored(access: Access, word: number): Span[] | undefined {
  const form = bits(word, 22, 21);
  const isWhole = bits(word, 24, 22) === 0b110;
  const isNarrowing = form >= bits(word, 24, 23);
  switch (bits(word, 15, 13)) {
    case 0b000: // STR of a predicate
      return isWhole ? access.whole() : undefined;
    case 0b001: // STNT1, scattering
      return form & 1 ? undefined : access.pointed(form ? 2 : 3, 'register');
    case 0b010: // STR of a vector, and ST1 with a register offset
      if (isWhole) return access.whole();
      return isNarrowing ? hull(access.contiguous(narrowing(word), 'register')) : undefined;
    case 0b011: // STNT1 and ST2 to ST4, with a register offset
      return hull(access.contiguous(interleaved(word), 'register'));
    case 0b101: // ST1, scattering
      return form & 2 ? access.pointed(form & 1 ? 2 : 3, 'immediate') : access.indexed(3, 8, 0);
    case 0b111: // STNT1 and ST1 to ST4, with an immediate offset
      if (bits(word, 20)) return hull(access.contiguous(interleaved(word), 'immediate'));
      return isNarrowing ? hull(access.contiguous(narrowing(word), 'immediate')) : undefined;
    default:
      return access.indexed(form & 2 ? 2 : 3, 4, bits(word, 14));
  }
}

function contiguousLoad(access: Access, word: number): Effects | undefined {
  const [operation, high, low] = [bits(word, 15, 13), bits(word, 24, 23), bits(word, 22, 21)];
  const isQuadword = operation === 0b100 || ((operation === 0b001 || operation === 0b111) && bits(word, 20));
  if (isQuadword) return undefined;
  const replicated = { memoryScale: high, laneScale: high, length: 16 << low };
  let elements: Elements = replicated; // LD1RQ and LD1RO
  if (operation >= 6)
    elements = interleaved(word); // LDNT1, and LD2 to LD4
  else if (operation >= 2) elements = extending(high, low); // LD1, LDFF1 and LDNF1
  const offsetIn = [0b001, 0b101, 0b111].includes(operation) ? 'immediate' : 'register';
  return {
    registers: [...vectorsFrom(word, elements.registers ?? 1), 'ffr'],
    reads: () => access.contiguous(elements, offsetIn),
  };
}

/** Gathers, broadcasts, whole registers and prefetches. */
function gathered(access: Access, word: number): Span[] {
  const laneScale = 2 + bits(word, 30);
  const [memoryScale, form] = [bits(word, 24, 23), bits(word, 22, 21)];
  const isScaledPrefetch = memoryScale === 0 && form & 1;
  if (!bits(word, 15)) {
    if (laneScale === 2 && memoryScale === 3) return form & 2 ? [] : access.whole();
    return isScaledPrefetch ? [] : access.indexed(laneScale, 4, bits(word, 22));
  }
  if (form & 2) {
    if (laneScale === 2) return access.broadcast(); // LD1R
    return isScaledPrefetch ? [] : access.indexed(3, 8, 0);
  }
  if (form === 1) return access.pointed(laneScale, 'immediate');
  const isPrefetch = laneScale === 2 ? bits(word, 14) : bits(word, 14, 13) === 3;
  return isPrefetch ? [] : access.pointed(laneScale, 'register');
}

export function sveEffects(machine: Machine, word: number): Effects | undefined {
  // On a CPU without SVE, all of these are illegal.
  if (!machine.registers.description.find('z0')) return undefined;
  // The destination is in the lowest bits, whether it is a vector or a predicate.
  const destinations = [...vectorsFrom(word, 1), `p${word & 15}`];
  const access = new Access(machine, word);
  switch (bits(word, 31, 29)) {
    case 0b100: // Gathers of 32-bit elements, LDR and LD1R
    case 0b110: // Gathers of 64-bit elements
      return { registers: [...destinations, 'ffr'], reads: () => gathered(access, word) };
    case 0b101: // LD1 to LD4, contiguous
      return contiguousLoad(access, word);
    // ST1 to ST4, and STR
    case 0b111: {
      const writes = stored(access, word);
      return writes && { writes };
    }
    // Comparisons, and operations on predicates
    case 0b001: {
      const mayWritePairsOrCounters = bits(word, 24) && bits(word, 21) && bits(word, 15, 14) === 1;
      return { registers: [...destinations, ...(mayWritePairsOrCounters ? numbered('p', 16) : ['ffr'])] };
    }
    default:
      return { registers: [...destinations, 'fpsr'] };
  }
}
