import type { StubIdentity } from '../../arch/stub';
import { printable } from '../../base/text';
import type { TargetLost } from '../live-target';
import type { Link } from './link';
import { parseThreadsInfo } from './lldb-threads';
import { excerpt, fromHex, isError, toHex, unescapeBinary } from './packets';
import { fromNative, toNative } from './signals';
import { parseStopReply, parseThreadName, type StopReply, type ThreadName } from './stop-reply';
import { parseXml } from '../../binary/xml';

/** lldb-server overlooks the first. */
const OUR_FEATURES = 'swbreak+;hwbreak+;multiprocess+;vContSupported+;no-resumed+;xmlRegisters=i386';
/** What a stub that names no size is sure to take. */
const DEFAULT_PACKET_SIZE = 400;
const SMALLEST_PACKET_SIZE = 64;
const LARGEST_PACKET_SIZE = 1 << 17;
/** Bytes in a document or a file that is read from a stub. */
const MAX_OBJECT_SIZE = 16 << 20;
const MAX_OBJECT_CHUNKS = 100_000;
const MAX_THREADS = 100_000;

/** Questions whose replies are wanted later, so that they can share a round trip with others. */
export interface Query {
  readonly packets: readonly string[];
  accept(replies: readonly string[]): void;
}

export interface ListedThread extends ThreadName {
  readonly name?: string;
}

export function packetsOf(queries: readonly Query[]): string[] {
  return queries.flatMap(({ packets }) => packets);
}

/** Hands each query its own replies. Those whose replies never came are left out. */
export function distribute(queries: readonly Query[], replies: readonly string[]): void {
  let at = 0;
  for (const query of queries) {
    const own = replies.slice(at, at + query.packets.length);
    at += query.packets.length;
    if (own.length === query.packets.length) query.accept(own);
  }
}

/** A stub with which features have been agreed, and the questions that need no knowledge of the CPU. */
export class Stub {
  readonly packetSize: number;
  readonly isQemu: boolean;
  /** It debugs a process, and not a whole machine. */
  readonly isHosted: boolean;
  /** The letters that `vCont` takes. */
  readonly actions: ReadonlySet<string>;
  /** The thread whose registers `g` gives. Except on a probe, each stop selects the thread that it names. */
  selected?: number;
  /** The thread that the last stop named. */
  stopped?: number;
  private readonly features: ReadonlyMap<string, string>;

  constructor(readonly link: Link) {
    this.isQemu = link.ask('qqemu.sstepbits').startsWith('ENABLE=');
    // QEMU takes the breakpoints out of a forked child by itself.
    const offered = link
      .ask(`qSupported:${OUR_FEATURES}${this.isQemu ? '' : ';fork-events+;vfork-events+'}`)
      .split(';');
    this.features = new Map(offered.map((item) => [item.replace(/[+?-]$|=.*/s, ''), item.replace(/^[^=]*=/, '')]));
    const size = parseInt(this.features.get('PacketSize') ?? '', 16) || DEFAULT_PACKET_SIZE;
    this.packetSize = Math.min(Math.max(size, SMALLEST_PACKET_SIZE), LARGEST_PACKET_SIZE);
    this.isHosted = this.offers('qXfer:auxv:read');
    if (this.isQemuUser) link.pace('padded');
    else if (this.offers('QStartNoAckMode') && link.ask('QStartNoAckMode') === 'OK') {
      // A probe's firmware may have room for only one packet.
      link.pace(this.isHosted ? 'pipelined' : 'plain');
    }
    this.actions = new Set(link.ask('vCont?').split(';').slice(1));
  }

  get isQemuUser(): boolean {
    return this.isQemu && this.isHosted;
  }

  /** It is in front of a board or a simulator of one, and may do less than it says. */
  get isProbe(): boolean {
    return !this.isQemu && !this.isHosted;
  }

  /** It numbers signals as Linux does. */
  get isLldbServer(): boolean {
    return this.offers('native-signals');
  }

  identity(capabilities: bigint | undefined): StubIdentity {
    const isOldGdbserver = this.offers('QProgramSignals') && this.isHosted && !this.features.has('QThreadOptions');
    return { isQemu: this.isQemu, isOldGdbserver, capabilities };
  }

  offers(feature: string): boolean {
    return this.features.get(feature) === `${feature}+`;
  }

  /** Ends the session over a reply that makes no sense. */
  nonsense(packet: string, reply: string): TargetLost {
    return this.link.lose(`answered ${excerpt(packet)} with ${excerpt(reply)}, which makes no sense`);
  }

  perform(...queries: Query[]): void {
    distribute(queries, this.link.askAll(packetsOf(queries)));
  }

  stopReply(packet: string, reply: string): StopReply {
    const stop = parseStopReply(reply);
    if (!stop) throw this.nonsense(packet, reply);
    this.stopped = stop.kind === 'stopped' ? stop.thread?.id : undefined;
    this.selected = this.isProbe ? undefined : this.stopped;
    return 'signal' in stop && this.isLldbServer ? { ...stop, signal: fromNative(stop.signal) } : stop;
  }

  /** A signal as a packet has it. */
  spell(signal: number): string {
    return (this.isLldbServer ? toNative(signal) : signal).toString(16).padStart(2, '0');
  }

  /** The signals that threads have stopped for, by thread id, where a stub reports only one and would drop the rest. */
  simultaneousSignals(): Map<number, number> {
    const threads = this.isLldbServer ? parseThreadsInfo(this.link.ask('jThreadsInfo')) : [];
    return new Map(threads.flatMap(({ id, signal }) => (signal ? [[id, fromNative(signal)]] : [])));
  }

  select({ id, wire }: ThreadName): void {
    if (wire === '' || id === this.selected) return;
    const reply = this.link.ask(`Hg${wire}`);
    if (isError(reply)) throw this.link.lose(`does not know thread ${id}, which it listed`);
    this.selected = id;
  }

  close(): void {
    this.link.close();
  }

  /** Lets the thread's process go. */
  detach({ processId }: ThreadName): void {
    this.selected = undefined;
    this.link.ask(processId === undefined ? 'D' : `D;${processId.toString(16)}`);
  }

  /** A `qXfer` object, or nothing when the stub does not give it. */
  readObject(object: string, annex = ''): Buffer | undefined {
    if (!this.offers(`qXfer:${object}:read`) || /[^\w./+-]/.test(annex)) return undefined;
    return this.readInParts((offset, length) => {
      const packet = `qXfer:${object}:read:${annex}:${offset},${length}`;
      const reply = this.link.ask(packet);
      if (reply === '' || isError(reply)) return undefined;
      if (!/^(l|m.)/s.test(reply)) throw this.nonsense(packet, reply);
      return { bytes: unescapeBinary(reply.slice(1)), isLast: reply.startsWith('l') };
    });
  }

  /** A file on the stub's machine. */
  readFile(path: string): Buffer | undefined {
    const descriptor = /^F([0-9a-f]+)$/i.exec(this.link.ask(`vFile:open:${toHex(Buffer.from(path))},0,0`))?.[1];
    if (!descriptor) return undefined;
    const contents = this.readInParts((offset, length) => {
      const data = /^F[0-9a-f]+;(.*)$/is.exec(this.link.ask(`vFile:pread:${descriptor},${length},${offset}`))?.[1];
      return data === undefined ? undefined : { bytes: unescapeBinary(data), isLast: data === '' };
    });
    this.link.ask(`vFile:close:${descriptor}`);
    return contents;
  }

  /** Empty when the stub knows nothing of threads. */
  listThreads(): ListedThread[] {
    const xml = this.readObject('threads');
    if (xml) {
      return parseXml('the list of threads', xml.toString()).children.flatMap(({ attributes, text }) => {
        const thread = parseThreadName(attributes.id ?? '');
        return thread ? { ...thread, name: printable(attributes.name ?? text.trim()) || undefined } : [];
      });
    }
    const threads: ThreadName[] = [];
    for (let reply = this.link.ask('qfThreadInfo'); reply.startsWith('m'); reply = this.link.ask('qsThreadInfo')) {
      for (const wire of reply.slice(1).split(',')) {
        const thread = parseThreadName(wire);
        if (!thread || threads.push(thread) > MAX_THREADS) throw this.nonsense('qfThreadInfo', reply);
      }
    }
    if (this.isQemuUser) return threads;
    if (this.isLldbServer) {
      const names = new Map(parseThreadsInfo(this.link.ask('jThreadsInfo')).map(({ id, name }) => [id, name]));
      return threads.map((thread) => ({ ...thread, name: names.get(thread.id) }));
    }
    const details = this.link.askAll(threads.map(({ wire }) => `qThreadExtraInfo,${wire}`));
    return threads.map((thread, at) => ({
      ...thread,
      name: printable(fromHex(details[at])?.toString() ?? '') || undefined,
    }));
  }

  private readInParts(
    readChunk: (offset: string, length: string) => { bytes: Buffer; isLast: boolean } | undefined,
  ): Buffer | undefined {
    const chunks: Buffer[] = [];
    for (let offset = 0; offset <= MAX_OBJECT_SIZE && chunks.length < MAX_OBJECT_CHUNKS;) {
      // Every byte may need an escape.
      const chunk = readChunk(offset.toString(16), ((this.packetSize >> 1) - 8).toString(16));
      if (!chunk) return undefined;
      chunks.push(chunk.bytes);
      if (chunk.isLast) return Buffer.concat(chunks);
      offset += chunk.bytes.length;
    }
    throw this.link.lose('sent a document that has no end');
  }
}
