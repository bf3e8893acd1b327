import { FormatError } from '../../base/errors';
import { excerpt, frame, fromHex, INTERRUPT, PacketReader, type Received } from './packets';

/** Damaged or refused packets in a row, on a line that is only noisy. */
const MAX_RETRIES = 5;
/** Bytes outside any packet before the peer is taken for something other than a stub. */
const MAX_NOISE = 1 << 16;

/**
 * QEMU's user mode takes its input 256 bytes at a time, and expects the next byte on the socket to acknowledge its
 * reply. With this many acknowledgements after each packet, that byte is always right and nothing need be waited for.
 * A packet that resumes gets none: from QEMU 8.1 on, any byte after it would cancel the stop reply.
 */
const PADDING = '+'.repeat(264);

/**
 * How the packets of a batch are sent. `acknowledged` and `plain` wait for each reply. `pipelined` waits only for
 * a stop. `padded` does the same for QEMU's user mode, which cannot do without acknowledgements.
 */
export type Pacing = 'acknowledged' | 'plain' | 'pipelined' | 'padded';

export interface Batch {
  readonly packets: readonly string[];
  /** The index of the packet that lets the target run, whose reply may take any time. */
  readonly resumeAt?: number;
  /** That packet is a command, after which the stub may keep silent only for this many milliseconds at a time. */
  readonly patience?: number;
}

export interface ConversationEnds {
  write(text: string): void;
  /** The program's output. */
  print(text: string): void;
  /** Fewer than the batch's packets when the program ended. */
  finish(replies: string[]): void;
  /** `problem` completes a sentence whose subject is the stub. */
  lose(problem: string): void;
}

/** Pairs packets with replies: acknowledgements, retries, pipelining and the time-out. It knows no socket. */
export class Conversation {
  pacing: Pacing = 'acknowledged';
  private readonly reader = new PacketReader();
  private batch?: Batch;
  private replies: string[] = [];
  private sent = 0;
  private retries = 0;
  private noise = '';
  private interruptWanted = false;
  private lastProgress = 0;

  constructor(
    /** For how long a stopped target may keep silent, in milliseconds. */
    private readonly timeout: number,
    private readonly ends: ConversationEnds,
  ) {}

  /** For the next reply, by `performance.now`. */
  get deadline(): number {
    return this.batch ? this.lastProgress + this.patience : Infinity;
  }

  get isBusy(): boolean {
    return this.batch !== undefined;
  }

  private get patience(): number {
    return this.isRunning ? (this.batch?.patience ?? Infinity) : this.timeout;
  }

  private get isRunning(): boolean {
    return this.batch?.resumeAt === this.replies.length;
  }

  begin(batch: Batch): void {
    this.batch = batch;
    this.replies = [];
    this.sent = 0;
    this.interruptWanted = false;
    this.sendMore(batch);
  }

  /** A stopped stub might take the interrupt for the start of a packet, so it waits until the target runs. */
  interrupt(): void {
    this.interruptWanted = !this.isRunning;
    if (this.isRunning) this.ends.write(INTERRUPT);
  }

  receive(chunk: string): void {
    try {
      for (const received of this.reader.take(chunk)) this.handle(received);
    } catch (error) {
      if (!(error instanceof FormatError)) throw error;
      this.lose(`sent garbage (${error.message})`);
    }
  }

  /** Call when all that has arrived has been received. */
  checkTime(): void {
    if (!this.batch || performance.now() < this.deadline) return;
    if (this.noise) return this.loseToNoise();
    this.lose(`did not answer ${excerpt(this.batch.packets[this.replies.length])} within ${this.patience / 1000} s`);
  }

  private handle(received: Received): void {
    if (received.kind === 'noise') return this.handleNoise(received.text);
    if (received.kind === 'damaged') return this.retry('-', 'sent packets with wrong checksums');
    if (this.pacing === 'acknowledged' || (this.pacing === 'padded' && this.isRunning)) this.ends.write('+');
    this.retries = 0;
    this.noise = '';
    this.handlePacket(received.text);
  }

  private handleNoise(text: string): void {
    if (text === '+') return;
    if (/^\+*-$/.test(text) && this.batch) {
      return this.retry(frame(this.batch.packets[this.replies.length]), 'refused the same packet again and again');
    }
    this.noise += text.replace(/^\++/, '');
    if (this.noise.length > MAX_NOISE) this.loseToNoise();
  }

  private handlePacket(text: string): void {
    const { batch, isRunning } = this;
    if (!batch) return;
    const output = isRunning && text.startsWith('O') ? fromHex(text.slice(1)) : undefined;
    if (output) {
      this.lastProgress = performance.now();
      return this.ends.print(output.toString());
    }
    // QEMU announces a stop unasked when a debugger connects, and for each further thread that meets a breakpoint.
    if (!isRunning && batch.packets[this.replies.length] !== '?' && /^T[0-9a-f]{2}thread:/.test(text)) return;

    this.replies.push(text);
    const hasEnded = isRunning && /^[WX]/.test(text);
    if (this.replies.length < batch.packets.length && !hasEnded) return this.sendMore(batch);
    this.batch = undefined;
    this.ends.finish(this.replies);
  }

  private sendMore({ packets, resumeAt = Infinity }: Batch): void {
    const next = this.replies.length;
    const isPipelined = this.pacing === 'pipelined' || this.pacing === 'padded';
    const end = isPipelined ? Math.min(packets.length, next > resumeAt ? Infinity : resumeAt + 1) : next + 1;
    let text = '';
    for (; this.sent < end; this.sent++) {
      text += frame(packets[this.sent]) + (this.pacing === 'padded' && this.sent !== resumeAt ? PADDING : '');
    }
    if (text) this.ends.write(text);
    if (this.interruptWanted) this.interrupt();
    this.lastProgress = performance.now();
  }

  private retry(text: string, problem: string): void {
    if (this.pacing === 'acknowledged' && ++this.retries <= MAX_RETRIES) this.ends.write(text);
    else this.lose(problem);
  }

  private loseToNoise(): void {
    this.lose(`sent ${excerpt(this.noise)}, which is not the GDB remote protocol`);
  }

  private lose(problem: string): void {
    this.batch = undefined;
    this.ends.lose(problem);
  }
}
