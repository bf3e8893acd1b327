import type * as Threads from 'node:worker_threads';
import { UserError } from '../../base/errors';
import { log } from '../../base/protocol-log';
import { type ProgramOutput, TargetLost } from '../live-target';
import type { StubAddress } from './address';
import { type Batch, Conversation, type Pacing } from './conversation';
import { excerpt, frame } from './packets';
import { Wire } from './wire';
import type { WireEvent } from './wire-messages';

const DEFAULT_TIMEOUT = 10_000;
/** A step is nearly always over by then, and sleeping through it is quicker than a turn of the event loop. */
const BRIEF_WAIT = 2;
/** The longest that a series of steps keeps the event loop from turning. */
const TURN_INTERVAL = 10;
const CLOSING_WAIT = 1000;
/** Chunks that a stub sent unasked, and that are read before the next question. */
const MAX_UNASKED = 16;
/** A user's command may erase flash, so the stub may keep silent for this many time-outs. */
const COMMAND_TIMEOUTS = 12;
/** Characters that one command may print. */
const MAX_PRINTED = 16 << 20;

export interface CommandReply {
  readonly reply: string;
  readonly printed: string;
}

export interface LinkOptions {
  readonly address: StubAddress;
  /** The subject of messages: `The stub at localhost:1234`. */
  readonly name: string;
  /** For how long to try again while nothing listens, in milliseconds. */
  readonly patience?: number;
  /** For how long a stopped target may keep silent, in milliseconds. */
  readonly timeout?: number;
  readonly output: ProgramOutput;
}

/** A connection to a stub. Questions to a stopped target are plain calls. */
export class Link {
  readonly timeout: number;
  /** A restart that keeps the connection has another terminal. */
  output: ProgramOutput;
  private readonly wire: Wire;
  private readonly conversation: Conversation;
  private isConnected = false;
  private replies?: string[];
  private loss?: TargetLost;
  private wake?: () => void;
  private lastTurn = 0;
  private deferred: string[] = [];
  /** The deferred packets that lead the batch under way. */
  private leading: string[] = [];
  /** What the stub has printed, while it carries out a command. */
  private printed?: string;

  constructor(
    threads: typeof Threads,
    private readonly options: LinkOptions,
  ) {
    const { address, patience = 0, timeout = DEFAULT_TIMEOUT } = options;
    this.timeout = timeout;
    this.output = options.output;
    this.wire = new Wire(threads, { address, patience, timeout }, (event) => this.handle(event));
    this.conversation = new Conversation(timeout, {
      write: (text) => {
        log('to stub', text);
        this.wire.write(text);
      },
      print: (text) => this.print(text),
      finish: (replies) => (this.replies = replies),
      lose: (problem) => this.lose(problem),
    });
  }

  /** A link that is still connecting: see `connected`. */
  static async open(options: LinkOptions): Promise<Link> {
    return new Link(await import('node:worker_threads'), options);
  }

  async connected(): Promise<void> {
    while (!this.isConnected && !this.loss) await this.nextEvent();
    if (this.loss) throw this.loss;
  }

  pace(pacing: Pacing): void {
    this.conversation.pacing = pacing;
  }

  ask(packet: string): string {
    return this.askAll([packet])[0];
  }

  askAll(packets: readonly string[]): string[] {
    if (packets.length === 0) return [];
    this.send({ packets });
    this.sleep(Infinity);
    return this.takeReplies();
  }

  /** Commands that must succeed, and can wait to go ahead of the next batch. */
  defer(packets: readonly string[]): void {
    for (const packet of packets) this.deferred.push(packet);
  }

  /** Sends a batch that lets the target run, and keeps the event loop turning until it has stopped. */
  async run(batch: Batch): Promise<string[]> {
    this.send(batch);
    while (this.isWaiting) {
      if (performance.now() - this.lastTurn >= TURN_INTERVAL) {
        await new Promise(setImmediate);
        this.lastTurn = performance.now();
      }
      this.sleep(BRIEF_WAIT);
      if (this.isWaiting) await this.nextEvent();
    }
    return this.takeReplies();
  }

  /** Asks for something that the stub answers by printing. */
  askAloud(packet: string): CommandReply {
    this.send({ packets: [packet], resumeAt: 0, patience: this.timeout });
    this.sleep(this.timeout);
    return this.commandReply(this.takeReplies());
  }

  /** As `askAloud`, for what may take long. It keeps the event loop turning. */
  async runAloud(packet: string): Promise<CommandReply> {
    const patience = COMMAND_TIMEOUTS * this.timeout;
    return this.commandReply(await this.run({ packets: [packet], resumeAt: 0, patience }));
  }

  interrupt(): void {
    if (!this.loss) this.conversation.interrupt();
  }

  /** Waits a little, without the event loop, and gives the replies if the target stopped. A pending `run` gets nothing. */
  abandonRun(): string[] | undefined {
    if (this.isBusy) this.sleep(CLOSING_WAIT);
    const { replies } = this;
    this.replies = undefined;
    return replies;
  }

  get isLost(): boolean {
    return this.loss !== undefined;
  }

  /** Whether a batch has yet to be answered. */
  get isBusy(): boolean {
    return this.conversation.isBusy;
  }

  /** Lets the target run, for a stop that is due at once. */
  runBriefly(packet: string): string[] | undefined {
    this.send({ packets: [packet], resumeAt: 0 });
    return this.abandonRun();
  }

  /** Ends the conversation for good. `problem` completes a sentence whose subject is the stub. */
  lose(problem: string): TargetLost {
    if (!this.loss) {
      this.loss = new TargetLost(`${this.options.name} ${problem}.`);
      this.wire.destroy();
      this.wake?.();
    }
    return this.loss;
  }

  /** Hangs up, after a last packet that has no reply. */
  close(farewell?: string): void {
    if (farewell && !this.loss) {
      log('to stub', frame(farewell));
      this.wire.end(frame(farewell));
      this.sleep(CLOSING_WAIT);
    }
    this.lose('is no longer connected');
  }

  private get isWaiting(): boolean {
    return !this.replies && !this.loss;
  }

  private print(text: string): void {
    // OpenOCD prints nothing twice a second, to show that it is alive.
    if (text === '') return;
    if (this.printed === undefined) return this.output(text, 'stdout');
    this.printed += text;
    if (this.printed.length > MAX_PRINTED) this.lose('printed without end');
  }

  private commandReply([reply]: readonly string[]): CommandReply {
    return { reply, printed: this.printed ?? '' };
  }

  private send({ packets, resumeAt, patience }: Batch): void {
    if (this.isBusy && !this.loss) throw new UserError('The stub is busy.');
    this.printed = patience === undefined ? undefined : '';
    // They must not be taken for replies.
    for (let count = 0; count < MAX_UNASKED && !this.loss && this.wire.poll();) count++;
    if (this.loss) throw this.loss;
    const leading = this.deferred.splice(0);
    this.leading = leading;
    const shifted = resumeAt === undefined ? undefined : leading.length + resumeAt;
    this.conversation.begin({ packets: [...leading, ...packets], resumeAt: shifted, patience });
  }

  private handle(event: WireEvent): void {
    if (event.kind === 'received') this.receive(event.text);
    else if (event.kind === 'lost') this.lose(event.problem);
    else this.isConnected = true;
    this.wake?.();
  }

  private receive(text: string): void {
    log('from stub', text);
    this.conversation.receive(text);
  }

  /** Blocks until there are replies, the stub is lost, or the time is up. */
  private sleep(milliseconds: number): void {
    const { wire, conversation } = this;
    const end = performance.now() + milliseconds;
    for (let chunks = 0; this.isWaiting && performance.now() < end;) {
      const hasHeard = wire.wait(Math.min(end, conversation.deadline));
      // If this process was suspended, the reply may be waiting behind what was heard. Noise must not go on for ever.
      if (!hasHeard || ++chunks > MAX_UNASKED) conversation.checkTime();
    }
  }

  /** Or the moment at which a reply is overdue. */
  private async nextEvent(): Promise<void> {
    const wait = this.conversation.deadline - performance.now();
    let timer: NodeJS.Timeout | undefined;
    this.wire.listen();
    await new Promise<void>((resolve) => {
      this.wake = resolve;
      if (wait < Infinity) timer = setTimeout(resolve, Math.max(wait, 1));
    });
    clearTimeout(timer);
  }

  private takeReplies(): string[] {
    const { replies } = this;
    if (!replies) throw this.lose('stopped answering');
    this.replies = undefined;
    const refused = this.leading.find((_, at) => replies[at] !== 'OK');
    if (refused) throw this.lose(`refused ${excerpt(refused)}`);
    return replies.slice(this.leading.length);
  }
}
