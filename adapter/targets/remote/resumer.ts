import type { Machine } from '../../arch/effects';
import type { ProgramOutput } from '../live-target';
import type { CallRestarter } from './call-restarter';
import { answerFileRequest } from './file-io';
import type { RemoteMemory } from './remote-memory';
import type { RemoteThread } from './remote-thread';
import { isFault, SIGINT, SIGSTOP, SIGTRAP } from './signals';
import { parseStopReply, type Stopped, type StopReply, type ThreadName } from './stop-reply';
import { distribute, packetsOf, type Query, type Stub } from './stub';
import type { ThreadList } from './thread-list';
import type { StubBreakpoints } from './stub-breakpoints';

/** A step that lasts this long, in milliseconds, is waiting for something and has to be interrupted. */
const LONG_STEP = 20;
/** Stops that a stub may have kept back, and reports ahead of an interrupt. */
const MAX_LAST_STOPS = 1000;

/** A way to stop a stub that ignores the protocol's interrupt. */
export interface Interrupter {
  /** The signal that the stub then reports, by the protocol's numbers. */
  readonly signal?: number;
  send(): void;
  /** Called when the target has not stopped in time. */
  overdue(): void;
}

export interface Order {
  readonly thread: RemoteThread;
  readonly action: 'step' | 'continue';
  readonly breakpoints: ReadonlySet<bigint>;
  readonly isBackwards?: boolean;
  /** The other threads run too. */
  readonly withOthers?: boolean;
  readonly keepsVectorLength?: boolean;
  /** Asked just before the thread moves. */
  readonly before?: readonly Query[];
}

export type Outcome =
  | Exclude<StopReply, Stopped>
  | (Omit<Stopped, 'thread'> & { readonly thread: RemoteThread; readonly isInterrupt: boolean });

export interface ResumerDependencies {
  readonly stub: Stub;
  readonly threads: ThreadList;
  readonly stubBreakpoints: StubBreakpoints;
  readonly memory: RemoteMemory;
  readonly code: RemoteMemory;
  readonly output: ProgramOutput;
  readonly interrupter?: Interrupter;
  readonly restarter?: CallRestarter;
}

/** Sets the target going once and waits for it to stop. It knows signals and interrupts, but no reasons. */
export class Resumer {
  /** Signals that threads have stopped with, to be delivered when they next move. */
  pendingSignals = new Map<RemoteThread, number>();
  /** Set by `interrupt`, and cleared by whoever begins a motion. */
  isInterrupted = false;
  private running?: Order;
  private timer?: NodeJS.Timeout;
  /** An interrupt was sent, and the target has not yet stopped for it. */
  private isInterruptOwed = false;

  constructor(private readonly dependencies: ResumerDependencies) {}

  machineOf(thread: RemoteThread): Machine {
    const { memory, code, stub } = this.dependencies;
    return { registers: thread.registers(), memory, code, isLinux: stub.isHosted };
  }

  async drive(order: Order): Promise<Outcome> {
    const again = { ...order, before: [] };
    let next = order;
    for (let answer: string | undefined; ;) {
      const outcome = await this.driveOnce(next, answer);
      answer = typeof outcome === 'string' ? outcome : undefined;
      next = again;
      if (typeof outcome === 'string') continue;
      if (outcome.kind !== 'stopped') return outcome;
      const { thread, child, vfork, isInterrupt } = outcome;
      if (child) this.release(child, thread, vfork !== undefined);
      if (vfork === 'begun') {
        // The other threads wait, or they would pass the breakpoints that are out meanwhile.
        next = { thread, action: thread === order.thread ? order.action : 'continue', breakpoints: new Set() };
      }
      // An interrupt that lost the race with another stop arrives at the start of the next run.
      const isLate = isInterrupt && !this.isInterrupted;
      if (!child && !vfork && !isLate) return outcome;
    }
  }

  interrupt(): void {
    if (this.isInterrupted) return;
    this.isInterrupted = true;
    if (this.running) this.scheduleInterrupt(this.running);
  }

  /** Stops the target without the event loop, and says whether it can be spoken to. */
  halt(): boolean {
    const { link } = this.dependencies.stub;
    if (!this.running) return true;
    clearTimeout(this.timer);
    if (link.isBusy) this.sendInterrupt();
    return this.acceptLastStop(link.abandonRun());
  }

  /**
   * Before detaching, with no breakpoints in: an interrupt that lost the race with another stop is still a pending signal,
   * and would kill the program. Says whether the target can be spoken to.
   */
  collectInterrupt(): boolean {
    const { stub, threads } = this.dependencies;
    if (!stub.isHosted || stub.isLldbServer) return true;
    for (let count = 0; this.isInterruptOwed && count < MAX_LAST_STOPS; count++) {
      const order: Order = { thread: threads.all()[0], action: 'continue', withOthers: true, breakpoints: new Set() };
      const replies = stub.link.runBriefly(this.packetFor(order));
      // The stub had dropped it.
      if (!replies) this.sendInterrupt();
      if (!this.acceptLastStop(replies ?? stub.link.abandonRun())) return false;
    }
    return true;
  }

  /** For a stop that no motion waits for. */
  private acceptLastStop(replies: readonly string[] | undefined): boolean {
    const { stub, threads, memory, restarter } = this.dependencies;
    const reply = replies?.find((text) => parseStopReply(text));
    if (!reply) return !stub.link.isBusy;
    const stop = stub.stopReply('c', reply);
    if (stop.kind !== 'stopped') return stop.kind === 'idle';
    threads.forget();
    memory.forget();
    const isInterrupt = this.settlesInterrupt(stop);
    if (!stop.thread) return true;
    const thread = threads.named(stop.thread);
    if (stop.child) this.release(stop.child, thread, stop.vfork !== undefined);
    else if (isInterrupt) restarter?.restart(thread);
    else if (stop.signal !== SIGTRAP) this.pendingSignals.set(thread, stop.signal);
    return true;
  }

  /** A string is the answer to a request that the target has made, which lets it go on. */
  private async driveOnce(order: Order, answer?: string): Promise<Outcome | string> {
    const { stub, threads, stubBreakpoints, memory, output, restarter } = this.dependencies;
    const { thread, action, before = [] } = order;
    // In QEMU's user mode the other threads run on, and a second one that stopped would fight the first for the socket.
    const after = stub.isQemuUser ? [stubBreakpoints.placeForOneRun(order.breakpoints)] : [];
    if (!stub.isQemuUser) stubBreakpoints.placeBreakpoints(order.breakpoints);
    const willBeSelected = (action === 'step' || !order.withOthers) && (!stub.isProbe || thread.listed.wire === '');
    if (willBeSelected) after.push(thread.refresh(order.keepsVectorLength));
    if (before.length > 0 || order.isBackwards) stub.select(thread.listed);
    const [early, packet] = [packetsOf(before), answer ?? this.packetFor(order)];
    const replies = await this.run(order, [...early, packet, ...packetsOf(after)], early.length);
    distribute(before, replies);

    const [reply, ...late] = replies.slice(early.length);
    if (reply.startsWith('F')) return answerFileRequest(reply, memory, output);
    const stop = stub.stopReply(packet, reply);
    if (stop.kind !== 'stopped') return stop;
    const stopped = stop.thread ? threads.named(stop.thread) : thread;
    if (stub.selected === thread.id || thread.listed.wire === '') distribute(after, late);
    if (order.withOthers) this.keepSimultaneousSignals(stopped);
    const isInterrupt = this.settlesInterrupt(stop);
    if (isInterrupt) restarter?.restart(stopped);
    else restarter?.noteStop(stopped, stop.signal !== SIGTRAP);
    return { ...stop, thread: stopped, isInterrupt };
  }

  private keepSimultaneousSignals(reported: RemoteThread): void {
    const { stub, threads } = this.dependencies;
    for (const [id, signal] of stub.simultaneousSignals()) {
      const isDue = id !== reported.id && signal !== SIGSTOP && !isFault(signal);
      const thread = isDue ? threads.find(id) : undefined;
      if (thread) this.pendingSignals.set(thread, signal);
    }
  }

  private async run(order: Order, packets: string[], resumeAt: number): Promise<string[]> {
    this.running = order;
    const replies = this.dependencies.stub.link.run({ packets, resumeAt });
    if (this.isInterrupted) this.scheduleInterrupt(order);
    try {
      return await replies;
    } finally {
      clearTimeout(this.timer);
      this.running = undefined;
      this.dependencies.threads.forget();
      this.dependencies.memory.forget();
    }
  }

  private packetFor({ thread, action, isBackwards, withOthers }: Order): string {
    const { stub } = this.dependencies;
    const letter = action[0];
    const spelled = (mover: RemoteThread, plain: string): string => {
      const signal = this.pendingSignals.get(mover);
      this.pendingSignals.delete(mover);
      return signal === undefined ? plain : plain.toUpperCase() + stub.spell(signal);
    };
    const { wire } = thread.listed;
    if (isBackwards || !stub.actions.has(letter) || wire === '') {
      if (wire !== '') stub.link.ask(`Hc${action === 'step' ? wire : '-1'}`);
      return isBackwards ? `b${letter}` : spelled(thread, letter);
    }
    const own = `vCont;${spelled(thread, letter)}:${wire}`;
    if (!withOthers) return own;
    const signalled = [...this.pendingSignals.keys()].map((other) => `;${spelled(other, 'c')}:${other.listed.wire}`);
    return `${own}${signalled.join('')};c`;
  }

  /** A child is not debugged, and would die at the first breakpoint that it inherited or shares. */
  private release(child: ThreadName, parent: RemoteThread, sharesMemory: boolean): void {
    const { stub, stubBreakpoints } = this.dependencies;
    if (sharesMemory) stubBreakpoints.placeBreakpoints(new Set());
    stub.select(child);
    stubBreakpoints.clearCopies();
    stub.detach(child);
    stub.select(parent.listed);
  }

  private scheduleInterrupt({ action }: Order): void {
    const { stub, interrupter } = this.dependencies;
    const overdue = () => (interrupter ? interrupter.overdue() : stub.link.lose('did not stop when it was asked to'));
    const send = () => {
      this.sendInterrupt();
      this.timer = setTimeout(overdue, stub.link.timeout);
    };
    if (action === 'step') this.timer = setTimeout(send, LONG_STEP);
    else send();
  }

  private sendInterrupt(): void {
    const { stub, interrupter, restarter } = this.dependencies;
    this.isInterruptOwed = true;
    if (interrupter && restarter) restarter.interruptBy(() => interrupter.send());
    else if (interrupter) interrupter.send();
    else stub.link.interrupt();
  }

  private settlesInterrupt({ signal }: Stopped): boolean {
    const { interrupter, stub } = this.dependencies;
    if (!this.isInterruptOwed) return false;
    const isAnswer = (interrupter ? [interrupter.signal] : [SIGINT, SIGSTOP, 0]).includes(signal);
    // Only an operating system keeps an interrupt for later.
    if (isAnswer || (!stub.isHosted && signal === SIGTRAP)) this.isInterruptOwed = false;
    return isAnswer;
  }
}
