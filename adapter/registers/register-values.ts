import { Unknown } from '../base/unknown';
import { decodeUnsigned } from '../binary/integers';
import type { RegisterDescription } from './description';
import type { Register } from './register';

/**
 * The registers of a thread or of one of its frames.
 * Bytes are least significant first on every CPU, so the low part of a register is always a prefix.
 */
export interface RegisterValues {
  readonly description: RegisterDescription;
  /** `size` bytes from `offset`, or the whole register. The low part may be known while the rest is not. */
  read(register: Register, offset?: number, size?: number): Uint8Array | Unknown;
  /** Replaces bytes from `offset` on. Throws a `UserError` when the register cannot be changed. */
  write(register: Register, bytes: Uint8Array, offset?: number): void;
}

export function readInteger(values: RegisterValues, register: Register | string): bigint | Unknown {
  const found = typeof register === 'string' ? values.description.find(register) : register;
  const bytes = found ? values.read(found) : Unknown.unavailable;
  return bytes instanceof Unknown ? bytes : decodeUnsigned(bytes, 'little');
}

/** A run of a raw register, and where it lies in the bytes that were asked for. */
export interface RawSpan {
  readonly raw: Register;
  readonly offset: number;
  readonly size: number;
  readonly at: number;
}

/** The raw bytes behind `size` bytes of `register` from `offset`. */
export function rawSpans(
  description: RegisterDescription,
  register: Register,
  offset: number,
  size: number,
): RawSpan[] {
  if (!register.parts) return [{ raw: register, offset, size, at: 0 }];
  const spans: RawSpan[] = [];
  let start = 0;
  for (const part of register.parts) {
    const from = Math.max(offset, start);
    const to = Math.min(offset + size, start + part.size);
    if (from < to) {
      const raw = description.get(part.register);
      spans.push({ raw, offset: part.offset + from - start, size: to - from, at: from - offset });
    }
    start += part.size;
  }
  return spans;
}

/** Reads any register through a reader of raw ones. */
export function readThroughSpans(
  spans: readonly RawSpan[],
  read: (span: RawSpan) => Uint8Array | Unknown,
): Uint8Array | Unknown {
  if (spans.length === 1) return read(spans[0]);
  const bytes = new Uint8Array(spans.reduce((total, { size }) => total + size, 0));
  for (const span of spans) {
    const spanBytes = read(span);
    if (spanBytes instanceof Unknown) return spanBytes;
    bytes.set(spanBytes, span.at);
  }
  return bytes;
}
