import { readInteger } from '../registers/register-values';
import type { Watchpoint } from '../targets/live-target';
import type { ThreadStacks } from '../threads/thread-stacks';
import type { Frame } from '../unwind/frame';
import type { Debuggee } from '../values/context';
import { variableOf } from '../values/display/value-row';
import type { Type } from '../values/types/type';
import { Value } from '../values/value';
import { Trigger, type TriggerSettings } from './trigger';

/** One call of a function, told from others by where it returns to. */
export interface Lifetime {
  readonly threadId: number;
  readonly pc: bigint;
  readonly sp: bigint;
  /** The stack pointer of its outermost known caller. A thread that is above that has switched to another task. */
  readonly stackBase: bigint;
}

export function lifetimeOf(threadId: number, frame: Frame): Lifetime | undefined {
  const back = frame.returnsTo();
  if (!back) return undefined;
  let stackBase = back.sp;
  for (let inner = frame, outer = frame.caller(); outer && !outer.isGuess; inner = outer, outer = outer.caller()) {
    stackBase = inner.returnsTo()?.sp ?? stackBase;
  }
  return { threadId, pc: back.pc, sp: back.sp, stackBase };
}

/** Bytes that can be watched. */
export interface Watched {
  readonly name: string;
  readonly address: bigint;
  readonly size: number;
  /** Absent for a plain range of memory, and for a bit-field. */
  readonly type?: Type;
  /** Of the frame that holds a local. */
  readonly lifetime?: Lifetime;
}

export interface DataRequest extends TriggerSettings {
  readonly watched: Watched;
  readonly access: Watchpoint['access'];
}

export class DataBreakpoint implements Watchpoint {
  readonly address: bigint;
  readonly size: number;
  readonly access: Watchpoint['access'];
  readonly watched: Watched;
  readonly trigger: Trigger;
  /** Why it is not set. */
  problem: string | undefined;
  private lastText: string | undefined;

  constructor(
    readonly id: number,
    request: DataRequest,
  ) {
    ({ watched: this.watched, access: this.access } = request);
    ({ address: this.address, size: this.size } = request.watched);
    this.trigger = new Trigger(request);
    this.problem = this.trigger.problem;
  }

  /** Notes the value, to compare at the next hit. */
  remember(debuggee: Debuggee): void {
    const { name, type, address } = this.watched;
    this.lastText = type && variableOf(name, Value.at(debuggee, type, address), { debuggee }).text();
  }

  /** What the hit that has just happened did. */
  describeHit(debuggee: Debuggee, backwards: boolean): string {
    const { name } = this.watched;
    const before = this.lastText;
    this.remember(debuggee);
    const after = this.lastText;
    const verb = { read: 'read', write: 'written', readWrite: 'accessed' }[this.access];
    if (before !== after) {
      return backwards
        ? `${name} is about to change from ${after} to ${before}`
        : `${name} changed from ${before} to ${after}`;
    }
    return `${name} ${backwards ? 'is about to be' : 'was'} ${verb}${after === undefined ? '' : `: ${after}`}`;
  }

  /** Whether the frame that holds it has returned, been jumped over, or not been called yet. */
  hasEnded(stacks: ThreadStacks): boolean {
    const { lifetime } = this.watched;
    if (!lifetime) return false;
    if (!stacks.has(lifetime.threadId)) return true;
    const { top } = stacks.whole(lifetime.threadId);
    const sp = top && readInteger(top.registers, 'sp');
    if (typeof sp === 'bigint' && sp > lifetime.stackBase) return false;
    for (let frame = top; frame; frame = frame.caller()) {
      const back = frame.returnsTo();
      if (back?.pc === lifetime.pc && back.sp === lifetime.sp) return false;
      if (back && back.sp > lifetime.sp && frame.kind !== 'signal')
        return back.sp <= lifetime.stackBase || sp === lifetime.stackBase;
    }
    // The stack could not be followed that far, which proves nothing.
    return false;
  }
}
