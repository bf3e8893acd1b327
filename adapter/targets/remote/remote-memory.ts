import type { Span } from '../../arch/effects';
import { UserError } from '../../base/errors';
import { hex } from '../../base/text';
import { Unknown } from '../../base/unknown';
import type { ByteOrder, DataModel } from '../../binary/integers';
import type { DeviceAccess, Memory } from '../../binary/memory';
import { deviceAccess } from './device-access';
import type { FlashMap } from './flash-map';
import { fromHex, isError, toHex } from './packets';
import type { Query, Stub } from './stub';

/** No aligned read of this size crosses a page, which would make some stubs refuse all of it. */
const LARGEST_LINE = 1024;
const LINES_IN_FLIGHT = 32;
const MAX_CACHED_LINES = 16_384;
/** Room for `M`, an address, a length and the frame. */
const HEADER_SIZE = 32;
const NOTHING = new Uint8Array(0);

const readPacket = ({ address, size }: Span): string => `m${address.toString(16)},${size.toString(16)}`;

/** The bytes up to the first chunk that came short. */
function joined(chunks: readonly Span[], contents: readonly Uint8Array[]): Uint8Array {
  const short = chunks.findIndex(({ size }, at) => contents[at].length < size);
  return contents.length === 1 ? contents[0] : Buffer.concat(short < 0 ? contents : contents.slice(0, short + 1));
}

/** What is known of the memory behind a probe. */
export interface Board {
  readonly map: FlashMap;
  /** The program's own bytes, where the stub has put a breakpoint instruction and shows it. */
  readonly patched: ReadonlyMap<bigint, Uint8Array>;
}

/** A stub's memory, cached until `forget`. */
export class RemoteMemory implements Memory {
  readonly byteOrder: ByteOrder;
  readonly wordSize: number;
  readonly devices: DeviceAccess;
  /** Called when the debugger changes memory. */
  onWrite?: (span: Span) => void;
  /** A write has been read back. */
  private isProven = false;
  private readonly lineSize: number;
  private readonly end: bigint;
  private readonly cache = new Map<string, Uint8Array>();
  /** What the last read began in. A recording fetches each instruction through here. */
  private latest?: { readonly address: bigint; readonly bytes: Uint8Array };

  constructor(
    private readonly stub: Stub,
    model: DataModel,
    /** Whether more than was asked for may be read around an address. Reading a device's register can change it. */
    private readonly isPlain: (line: Span) => boolean,
    private readonly board?: Board,
  ) {
    this.byteOrder = model.byteOrder;
    this.wordSize = model.wordSize;
    this.devices = deviceAccess(stub, this);
    this.lineSize = Math.min(LARGEST_LINE, 2 ** Math.floor(Math.log2((stub.packetSize - HEADER_SIZE) / 2)));
    this.end = 1n << BigInt(8 * Math.max(4, model.wordSize));
  }

  read(address: bigint, length: number): Uint8Array {
    const { latest } = this;
    const at = latest ? Number(address - latest.address) : -1;
    if (latest && at >= 0 && length > 0 && at + length <= latest.bytes.length)
      return latest.bytes.subarray(at, at + length);
    const chunks: Uint8Array[] = [];
    for (let done = 0; done < length;) {
      const size = Math.min(length - done, LINES_IN_FLIGHT * this.lineSize);
      const chunk = this.readCached({ address: address + BigInt(done), size });
      chunks.push(chunk);
      done += chunk.length < size ? length : size;
    }
    return chunks.length === 1 ? chunks[0] : Buffer.concat(chunks);
  }

  whyMissing(address: bigint): Unknown {
    return new Unknown('unreadable', address);
  }

  write(address: bigint, bytes: Uint8Array): void {
    const refusal = (at: bigint) => new UserError(`The target refused to change memory at ${hex(at)}.`);
    if (address < 0n || address + BigInt(bytes.length) > this.end) throw refusal(address);
    const span = { address, size: bytes.length };
    if (this.board?.map.isReadOnly(span))
      throw new UserError(`${hex(address)} is in flash or ROM, and cannot be changed.`);
    for (const { at, packet } of this.writing(address, bytes)) {
      if (this.stub.link.ask(packet) !== 'OK') throw refusal(at);
    }
    if (this.isProven || span.size === 0 || !this.isPlain(span)) return;
    if (Buffer.compare(this.read(address, span.size), bytes) !== 0) {
      throw new UserError(`Memory at ${hex(address)} does not hold what was written to it.`);
    }
    // What holds for some of a board's memory need not for the rest.
    this.isProven = !this.board;
  }

  /** For memory that is known to be writable. Once a write has been read back, it costs no round trip. */
  writeLater(address: bigint, bytes: Uint8Array): void {
    if (!this.isProven) return this.write(address, bytes);
    this.stub.link.defer(this.writing(address, bytes).map(({ packet }) => packet));
  }

  /** Reads exactly these bytes, or as many as are there, past the cache. */
  query(span: Span, deliver: (bytes: Uint8Array) => void): Query {
    const chunks = this.split(span);
    const contents = (replies: readonly string[]) => chunks.map((chunk, at) => this.decode(chunk, replies[at]));
    return { packets: chunks.map(readPacket), accept: (replies) => deliver(joined(chunks, contents(replies))) };
  }

  /** Drops all that is cached, or only if it holds any of `changed`. */
  forget(changed?: readonly Span[]): void {
    const isCached = (chunk: Span) =>
      this.cache.has(readPacket(this.lineOf(chunk))) || !this.isPlain(this.lineOf(chunk));
    if (changed && !changed.some((span) => this.split(span).some(isCached))) return;
    this.cache.clear();
    this.latest = undefined;
  }

  private writing(address: bigint, bytes: Uint8Array): { at: bigint; packet: string }[] {
    const span = { address, size: bytes.length };
    this.forget();
    this.onWrite?.(span);
    return this.split(span).map((chunk) => {
      const data = bytes.subarray(Number(chunk.address - address)).subarray(0, chunk.size);
      return { at: chunk.address, packet: `M${readPacket(chunk).slice(1)}:${toHex(data)}` };
    });
  }

  private readCached(span: Span): Uint8Array {
    if (this.cache.size > MAX_CACHED_LINES) this.forget();
    const chunks = this.split(span);
    const lines = chunks.map((chunk) => (this.isPlain(this.lineOf(chunk)) ? this.lineOf(chunk) : chunk));
    const missing = lines.filter((line) => !this.cache.has(readPacket(line)));
    const replies = this.stub.link.askAll(missing.map(readPacket));
    missing.forEach((line, at) => this.cache.set(readPacket(line), this.completed(line, replies[at])));
    const cached = lines.map((line) => ({ address: line.address, bytes: this.cache.get(readPacket(line)) ?? NOTHING }));
    this.latest = cached.at(0);
    const contents = chunks.map(({ address, size }, at) => {
      const from = Number(address - cached[at].address);
      return cached[at].bytes.subarray(from, from + size);
    });
    return joined(chunks, contents);
  }

  /** A stub may send less than it could, so only an error shows where memory ends. */
  private completed(span: Span, reply: string): Uint8Array {
    const bytes = this.decode(span, reply);
    if (bytes.length === 0 || bytes.length === span.size) return bytes;
    const rest = { address: span.address + BigInt(bytes.length), size: span.size - bytes.length };
    return Buffer.concat([bytes, this.completed(rest, this.stub.link.ask(readPacket(rest)))]);
  }

  private decode(span: Span, reply: string): Uint8Array {
    const bytes = isError(reply) ? NOTHING : fromHex(reply);
    if (!bytes || bytes.length > span.size) throw this.stub.nonsense(readPacket(span), reply);
    for (const [address, original] of this.board?.patched ?? []) {
      const start = Number(address - span.address);
      const end = Math.min(start + original.length, bytes.length);
      for (let at = Math.max(start, 0); at < end; at++) bytes[at] = original[at - start];
    }
    return bytes;
  }

  private lineOf({ address }: Span): Span {
    return { address: address & -BigInt(this.lineSize), size: this.lineSize };
  }

  /** Cuts at the edges of lines, and drops what lies outside the address space. */
  private split({ address, size }: Span): Span[] {
    const chunks: Span[] = [];
    while (size > 0 && address >= 0n && address < this.end) {
      const chunk = Math.min(size, this.lineSize - Number(address % BigInt(this.lineSize)));
      chunks.push({ address, size: chunk });
      address += BigInt(chunk);
      size -= chunk;
    }
    return chunks;
  }
}
