import type { Reporter } from '../base/reporter';
import { contains } from '../base/search';
import { attempt } from '../base/unknown';
import type { RegisterValues } from '../registers/register-values';
import { Activation } from './activation';
import { Call } from './call';
import type { StackEnd } from './chain';
import { CodeMap, type Unwindable } from './code-map';
import { Frame } from './frame';

/** Clients list the stacks of thousands of threads and look into a few. Unwinding again costs less than keeping them. */
const STACKS_KEPT = 8;

/** Makes the stacks of one target. Keep it for the whole session: it remembers what it learns of each address. */
export class Unwinder {
  private readonly code: CodeMap;
  private readonly recent: Stack[] = [];

  constructor(target: Unwindable, reporter: Reporter) {
    this.code = new CodeMap(target, reporter);
  }

  /** Unwinds nothing yet. With `isInCall`, the PC in `registers` is a return address. */
  stackOf(registers: RegisterValues, isInCall?: boolean): Stack {
    const { architecture, memory } = this.code.target;
    const top = attempt(() => new Activation(this.code, { rules: architecture.frames, memory, registers, isInCall }));
    const stack = new Stack(top && new Frame(new Call(top, top.site)));
    if (this.recent.push(stack) > STACKS_KEPT) this.recent.shift()?.release();
    return stack;
  }
}

/** The frames of one thread at one stop, innermost first, found as they are asked for. */
export class Stack {
  private found: Frame[] = [];
  private first: Frame | undefined;
  /** The last native frame that was found, and the one before it. */
  private last: Frame | undefined;
  private lastButOne: Frame | undefined;
  private foundEnd?: StackEnd;

  /** `top` is absent when the thread's PC is not known. `framesRunBy` gives the frames to list above a native one. */
  constructor(
    top: Frame | undefined,
    private readonly framesRunBy?: (native: Frame) => readonly Frame[],
  ) {
    this.first = top;
    if (!top) this.foundEnd = { reason: 'unknown caller', problem: "the thread's program counter is unavailable" };
  }

  /** The innermost native frame. */
  get top(): Frame | undefined {
    return this.first;
  }

  /** Lets go of the frames that were found. They are found again when asked for. */
  release(): void {
    if (!this.top) return;
    this.first = this.top.withoutCallers();
    this.found = [];
    this.last = undefined;
    this.lastButOne = undefined;
    this.foundEnd = undefined;
  }

  /** Why there are no more frames, once they have all been found. */
  get end(): StackEnd | undefined {
    return this.foundEnd;
  }

  frame(index: number): Frame | undefined {
    this.reach(index + 1);
    return this.found[index];
  }

  frames(start = 0, count = Infinity): Frame[] {
    this.reach(start + count);
    return this.found.slice(start, start + count);
  }

  /** How many of the innermost frames are inlined calls that begin at the PC, and so have not run yet. */
  inlinedCallsEntered(): number {
    let count = 0;
    for (let frame = this.top; frame?.kind === 'inlined'; frame = frame.caller()) {
      const { pc, scope, module } = frame;
      if (!module?.unlessDamaged(() => scope.die?.entryAddress === pc || !scope.die?.contains(pc - 1n))) break;
      count++;
    }
    return count;
  }

  /** This stack without up to `count` inlined frames at its top, so that it stands on the line of the call. */
  hidingInlined(count: number): Stack {
    let top = this.top;
    for (; count > 0 && top?.kind === 'inlined'; count--) top = top.caller();
    return top === this.top ? this : new Stack(top);
  }

  private reach(length: number): void {
    while (!this.foundEnd && this.found.length < length) {
      const next = this.nextNative();
      if (next instanceof Frame) this.add(next);
      else this.foundEnd = next;
    }
  }

  private nextNative(): Frame | StackEnd | undefined {
    const { last } = this;
    if (!last) return this.first;
    return endsAt(last, this.lastButOne) ? { reason: 'main' } : last.callerOrEnd();
  }

  private add(native: Frame): void {
    if (this.framesRunBy) for (const frame of this.framesRunBy(native)) this.found.push(frame);
    this.found.push(native);
    this.lastButOne = this.last;
    this.last = native;
  }
}

/** Rust's `main` is not the user's but one more of the start-up frames, which are then all listed. */
function endsAt(frame: Frame, callee: Frame | undefined): boolean {
  if (frame.name !== 'main' || frame.kind !== 'ordinary' || !frame.module?.isProgram) return false;
  return !callee?.name?.startsWith('std::rt::lang_start') && !callsItself(frame);
}

/** Looks only at the return address, so that the C library's symbols are not read for nothing. */
function callsItself(main: Frame): boolean {
  const { module } = main;
  const pc = main.returnsTo()?.pc;
  return (
    pc !== undefined && module !== undefined && contains(module, pc) && module.symbolAt(pc - 1n)?.linkageName === 'main'
  );
}
