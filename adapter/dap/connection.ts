import type { EventEmitter } from 'node:events';
import { Event, Response } from '@vscode/debugadapter/lib/messages';
import { ProtocolServer } from '@vscode/debugadapter/lib/protocol';
import type { DebugProtocol } from '@vscode/debugprotocol';
import { Cancelled, UserError } from '../base/errors';
import { log } from '../base/protocol-log';
import { explain } from './failures';
import { StandardInput } from './standard-input';
import { StandardOutput } from './standard-output';

/** Answers one kind of request with the response's body. The client is trusted to send the protocol's arguments. */
export type Handler = (args: never) => unknown;
export type Handlers = Readonly<Record<string, Handler>>;

/** The editor asks these on its own and shows their errors in place, so a failure needs no pop-up. */
const QUIET = new Set([
  'evaluate',
  'variables',
  'scopes',
  'stackTrace',
  'completions',
  'source',
  'readMemory',
  'disassemble',
  'corescope/registers',
  'corescope/array',
  'corescope/arrayElements',
  'corescope/arrayScan',
]);
/** Nobody cancels sooner than this, and the first look at the input is costly. */
const FIRST_POLL_MS = 150;
const POLL_INTERVAL_MS = 20;

interface Job {
  readonly request: DebugProtocol.Request;
  cancelled: boolean;
  readonly afterwards: (() => void)[];
}

/** Answers requests one at a time, but for `cancel`, which cannot wait its turn. No handler's failure ends the connection. */
export class Connection extends ProtocolServer {
  private handlers: Handlers = {};
  private readonly waiting: Job[] = [];
  private current: Job | undefined;
  private draining = false;
  private nextPoll = 0;
  readonly input = new StandardInput(() => !this.draining);
  private readonly output = new StandardOutput();

  serve(handlers: Handlers): void {
    this.handlers = handlers;
    process.on('exit', this.output.flush);
    this.start(
      this.input as EventEmitter as NodeJS.ReadableStream,
      this.output as EventEmitter as NodeJS.WritableStream,
    );
  }

  notify<E extends DebugProtocol.Event>(event: string, body?: E['body']): void {
    this.sendEvent(new Event(event, body));
  }

  override sendEvent(event: DebugProtocol.Event): void {
    super.sendEvent(event);
    log('to editor', event);
  }

  override sendResponse(response: DebugProtocol.Response): void {
    super.sendResponse(response);
    log('to editor', response);
  }

  /** Runs `action` once the current request has been answered, since DAP orders some events after the response. */
  afterResponse(action: () => void): void {
    if (this.current) this.current.afterwards.push(action);
    else action();
  }

  /** Cancels one request, or without an argument all that are not yet answered. */
  cancel(requestId?: number): void {
    for (const job of [this.current, ...this.waiting]) {
      if (job && (requestId ?? job.request.seq) === job.request.seq) job.cancelled = true;
    }
  }

  get currentRequestId(): number | undefined {
    return this.current?.request.seq;
  }

  /** Throws `Cancelled` when the client has withdrawn this request. */
  checkCancelled(requestId: number | undefined): void {
    if (Date.now() >= this.nextPoll) {
      this.nextPoll = Date.now() + POLL_INTERVAL_MS;
      this.output.flush();
      this.input.poll();
    }
    if (this.current?.cancelled && this.current.request.seq === requestId) throw new Cancelled();
  }

  protected override dispatchRequest(request: DebugProtocol.Request): void {
    log('from editor', request);
    const job = { request, cancelled: false, afterwards: [] };
    if (request.command === 'disconnect') this.cancel();
    if (request.command === 'cancel') return void this.answer(job);
    this.waiting.push(job);
    if (!this.draining) void this.drain();
  }

  private async drain(): Promise<void> {
    this.draining = true;
    this.nextPoll = Date.now() + FIRST_POLL_MS;
    // Lets the rest of this chunk of input be parsed first: it may cancel what has just been queued.
    await Promise.resolve();
    for (let job = this.waiting.shift(); job; job = this.waiting.shift()) {
      this.current = job;
      await this.answer(job);
    }
    this.draining = false;
  }

  private async answer(job: Job): Promise<void> {
    const { command } = job.request;
    const response: DebugProtocol.Response = new Response(job.request);
    try {
      if (job.cancelled) throw new Cancelled();
      if (!Object.hasOwn(this.handlers, command)) throw new UserError(`Corescope has no request "${command}".`);
      response.body = await this.handlers[command]((job.request.arguments ?? {}) as never);
    } catch (error) {
      this.describeFailure(response, error);
      job.afterwards.push(() => this.emit('failure', error));
    }
    this.sendResponse(response);
    if (this.current === job) this.current = undefined;
    try {
      for (const action of job.afterwards) action();
    } catch (error) {
      this.notify('output', { category: 'important', output: `${explain(error)}\n` });
    }
  }

  private describeFailure(response: DebugProtocol.Response, error: unknown): void {
    response.success = false;
    response.message = explain(error);
    const showUser = !QUIET.has(response.command) && !(error instanceof Cancelled);
    // The text goes in as a variable, because braces in a format would be read as placeholders.
    response.body = { error: { id: 1, format: '{reason}', variables: { reason: response.message }, showUser } };
  }
}
