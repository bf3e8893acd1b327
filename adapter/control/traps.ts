import type { LiveTarget, Stop } from '../targets/live-target';
import type { ThreadStacks } from '../threads/thread-stacks';
import type { Frame } from '../unwind/frame';
import type { Context } from '../values/context';
import type { Breakpoints } from './breakpoints';
import type { CodeBreakpoint, Program } from './code-breakpoints';
import type { DataBreakpoint } from './data-breakpoints';
import type { Pause } from './halt';
import type { Hit } from './trigger';

export interface TrapListener {
  breakpointChanged(breakpoint: CodeBreakpoint): void;
  /** The frame of a watched local is gone. */
  dataBreakpointEnded(breakpoint: DataBreakpoint): void;
  print(line: string): void;
}

export interface TrapHost extends Program {
  readonly target: LiveTarget;
  readonly stacks: ThreadStacks;
  readonly listener: TrapListener;
  contextOf(threadId: number, frame: Frame | undefined): Context;
}

/** Keeps the target's breakpoints and watchpoints in line with the user's, and judges their hits. */
export class Traps {
  /** Done the first time that any thread gets there, without a stop. */
  milestone: { readonly address: bigint; pass(): void } | undefined;
  private temporary: readonly bigint[] = [];
  private armedData: readonly DataBreakpoint[] = [];

  constructor(
    private readonly host: TrapHost,
    private readonly breakpoints: Breakpoints,
  ) {}

  /** Sets the user's breakpoints, and then those that the next move needs. Returns those of these that were refused. */
  arm(temporary = this.temporary): bigint[] {
    const { target, listener } = this.host;
    const { code, data } = this.breakpoints;
    this.temporary = temporary;
    const frameExits = data.flatMap(({ watched }) => watched.lifetime?.pc ?? []);
    const milestone = this.milestone ? [this.milestone.address] : [];
    const refused = target.setBreakpoints(new Set([...code.addresses, ...frameExits, ...milestone, ...temporary]));
    const lost = code.refuse(refused, (address) => target.whyRefused?.(address));
    for (const breakpoint of lost) listener.breakpointChanged(breakpoint);
    if (data !== this.armedData) target.setWatchpoints(data);
    this.armedData = data;
    return temporary.filter((address) => refused.includes(address));
  }

  /** Leaves just one breakpoint, until the next `arm`. */
  armOnly(address: bigint): boolean {
    const { target } = this.host;
    if (this.armedData.length > 0) {
      this.armedData = [];
      target.setWatchpoints(this.armedData);
    }
    return target.setBreakpoints(new Set([address])).length === 0;
  }

  resolve(): void {
    for (const breakpoint of this.breakpoints.code.resolve(this.host)) this.host.listener.breakpointChanged(breakpoint);
  }

  /** Whether the user is to see this stop. `pc` is absent when the thread has not moved. */
  async review(
    stop: Stop & { threadId: number },
    pc: bigint | undefined,
    backwards: boolean,
  ): Promise<Pause | undefined> {
    const { threadId } = stop;
    const { milestone } = this;
    if (milestone && milestone.address === pc) {
      this.milestone = undefined;
      milestone.pass();
    }
    const isWatchpoint = stop.reason === 'watchpoint';
    this.endWatches(({ watched }) => isWatchpoint || watched.lifetime?.pc === pc);
    const watch = isWatchpoint ? this.breakpoints.data.find((candidate) => candidate === stop.watchpoint) : undefined;
    if (watch) {
      const description = watch.describeHit(this.host.target, backwards);
      if (await watch.trigger.stops(this.hit(threadId, 0, backwards))) {
        return { reason: 'data breakpoint', threadId, description, breakpointIds: [watch.id] };
      }
    }
    return pc === undefined ? undefined : this.reviewCode(threadId, pc, backwards);
  }

  endWatches(isCandidate: (breakpoint: DataBreakpoint) => boolean): void {
    const { stacks, listener } = this.host;
    const ended = this.breakpoints.removeData((breakpoint) => isCandidate(breakpoint) && breakpoint.hasEnded(stacks));
    for (const breakpoint of ended) listener.dataBreakpointEnded(breakpoint);
  }

  private async reviewCode(threadId: number, pc: bigint, backwards: boolean): Promise<Pause | undefined> {
    const breakpointIds: number[] = [];
    let hiddenInlines = Infinity;
    const here = this.breakpoints.code.at(pc);
    const exception = here.map((breakpoint) => this.reviewException(threadId, breakpoint)).find(Boolean);
    for (const breakpoint of here.filter(({ request }) => request.location.kind !== 'exception')) {
      // A line's first instruction may belong to a call that is inlined there, which the user has not entered.
      const meant = breakpoint.sites.find(({ address }) => address === pc)?.function;
      const functions = this.host.modules.at(pc)?.functionsAt(pc) ?? [];
      const level = Math.max(
        0,
        functions.findIndex(({ die }) => die === meant),
      );
      if (!(await breakpoint.trigger.stops(this.hit(threadId, level, backwards)))) continue;
      breakpointIds.push(breakpoint.id);
      hiddenInlines = Math.min(hiddenInlines, level);
    }
    return breakpointIds.length > 0 ? { reason: 'breakpoint', threadId, breakpointIds, hiddenInlines } : exception;
  }

  private reviewException(threadId: number, { id, request: { location } }: CodeBreakpoint): Pause | undefined {
    if (location.kind !== 'exception') return undefined;
    const { target, stacks } = this.host;
    const { filter, names } = location;
    const event = filter.describe(target, stacks.thread(threadId).registers());
    if (event === 'moved') this.resolve();
    if (!event || event === 'moved') return undefined;
    const { name, description, isFault } = event;
    // An event of unknown type may be one of those that were asked for.
    if (name !== undefined && names.length > 0 && !names.some((wanted) => isNamed(name, wanted))) return undefined;
    return {
      reason: 'exception',
      threadId,
      description,
      exceptionId: name ?? filter.label,
      isFault,
      breakpointIds: [id],
    };
  }

  private hit(threadId: number, level: number, backwards: boolean): Hit {
    const { host } = this;
    return {
      backwards,
      context: () => host.contextOf(threadId, host.stacks.whole(threadId).frame(level)),
      print: (line) => host.listener.print(line),
    };
  }
}

/** A name may leave out namespaces and template arguments. */
function isNamed(type: string, wanted: string): boolean {
  return [type, type.replace(/<.*/s, '')].some((name) => name === wanted || name.endsWith(`::${wanted}`));
}
