// Framing in the GDB remote serial protocol. A packet is a string with one character for each byte.
import { FormatError } from '../../base/errors';
import { printable } from '../../base/text';

/** After run-length expansion. The largest real packet, a `g` reply that holds ZA, has 150,000 characters. */
const MAX_PACKET_LENGTH = 1 << 22;
const REPEAT_BIAS = 29;
const ESCAPE_MASK = 0x20;

export const INTERRUPT = '\x03';

/** What arrives from a stub. `damaged` is a packet with a wrong checksum. */
export type Received =
  | { readonly kind: 'packet'; readonly text: string }
  | { readonly kind: 'noise'; readonly text: string }
  | { readonly kind: 'damaged' };

function checksum(text: string): number {
  let sum = 0;
  for (let i = 0; i < text.length; i++) sum += text.charCodeAt(i);
  return sum & 0xff;
}

export function frame(text: string): string {
  return `$${text}#${checksum(text).toString(16).padStart(2, '0')}`;
}

/** The start of a packet, for a message. */
export function excerpt(text: string): string {
  return `"${printable(text.slice(0, 40))}${text.length > 40 ? '…' : ''}"`;
}

const tooLong = (): FormatError => new FormatError('a packet', `it has more than ${MAX_PACKET_LENGTH} bytes`);

function expandRuns(text: string): string {
  let expanded = '';
  let last = '';
  let from = 0;
  for (let star = text.indexOf('*'); star >= 0; star = text.indexOf('*', from)) {
    if (star > from) last = text[star - 1];
    const count = text.charCodeAt(star + 1) - REPEAT_BIAS;
    if (last === '' || !(count > 0)) throw new FormatError('a packet', 'a run has no character or no length', star);
    expanded += text.slice(from, star) + last.repeat(count);
    if (expanded.length > MAX_PACKET_LENGTH) throw tooLong();
    from = star + 2;
  }
  return expanded + text.slice(from);
}

/** Cuts a stream into packets and whatever lies between them, such as acknowledgements. */
export class PacketReader {
  private pending = '';

  /** Throws a `FormatError` for a packet that is too long or wrongly compressed. */
  take(chunk: string): Received[] {
    const received: Received[] = [];
    let rest = this.pending + chunk;
    while (rest !== '') {
      const start = rest.indexOf('$');
      if (start !== 0) received.push({ kind: 'noise', text: start < 0 ? rest : rest.slice(0, start) });
      rest = start < 0 ? '' : rest.slice(start);
      const end = rest.indexOf('#');
      if (end < 0 || rest.length < end + 3) break;
      const body = rest.slice(1, end);
      const isSound = parseInt(rest.slice(end + 1, end + 3), 16) === checksum(body);
      received.push(isSound ? { kind: 'packet', text: expandRuns(body) } : { kind: 'damaged' });
      rest = rest.slice(end + 3);
    }
    if (rest.length > MAX_PACKET_LENGTH) throw tooLong();
    this.pending = rest;
    return received;
  }
}

/** The bytes of a binary reply, such as one to `qXfer`. */
export function unescapeBinary(text: string): Buffer {
  const plain = text.replace(/\}(.)/gs, (_, escaped: string) =>
    String.fromCharCode(escaped.charCodeAt(0) ^ ESCAPE_MASK),
  );
  return Buffer.from(plain, 'latin1');
}

export function escapeBinary(bytes: Uint8Array): string {
  const text = Buffer.from(bytes).toString('latin1');
  return text.replace(/[#$}*]/g, (special) => `}${String.fromCharCode(special.charCodeAt(0) ^ ESCAPE_MASK)}`);
}

export function toHex(bytes: Uint8Array): string {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString('hex');
}

/** Nothing unless all of `text` is pairs of hex digits. */
export function fromHex(text: string): Buffer | undefined {
  const bytes = Buffer.from(text, 'hex');
  return bytes.length * 2 === text.length ? bytes : undefined;
}

/** `Enn` or `E.text`. Hex data, which may start with `E` too, has an even length and no dot. */
export function isError(reply: string): boolean {
  return /^E([0-9a-f]{2}$|[. ])/i.test(reply);
}
