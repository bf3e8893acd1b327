// The caller of a frame of Go code, as the runtime's own unwinder finds it (runtime/traceback.go). Go's call frame
// information knows nothing of its changes of stack, nor of the calls that its signal handler plants.
import type { Caller, GoFrameRules, Saved } from '../../arch/frames';
import { contains } from '../../base/search';
import { attempt, known, Unknown, UnknownError } from '../../base/unknown';
import { readUnsigned } from '../../binary/memory';
import type { GoFunction } from '../../symbols/go/function-table';
import type { Activation } from '../activation';
import { Scheduler } from './scheduler';

/** The signal handler makes it look as if the interrupted instruction had called these. */
const PLANTED = /^runtime\.(sigpanic0?|asyncPreempt|debugCallV2)$/;
/** A thread's system stack begins anew with each of these. */
const STACK_BOTTOMS = /^runtime\.(mcall|clone|mstart|rt0_go|goexit)$/;
/** How far `asmcgocall` moves `sp` when it stays on one stack. */
const MOST_ALIGNMENT = 128n;

/** `outermost`: a stack begins with this frame. Nothing when it is not in Go's code. */
export function goCaller(frame: Activation): Caller | 'outermost' | undefined {
  const { module, address } = frame.site;
  const scheduler = Scheduler.of(module, frame.memory);
  const code = scheduler?.table.functionAt(address);
  const size = code && scheduler?.table.frameSizeAt(code, address);
  const rules = frame.rules.go;
  if (!scheduler || !code || size === undefined || !rules || frame.trampoline) return undefined;
  return new GoFrame(frame, code, BigInt(size), rules, scheduler).caller();
}

class GoFrame {
  constructor(
    private readonly frame: Activation,
    private readonly code: GoFunction,
    private readonly size: bigint,
    private readonly rules: GoFrameRules,
    private readonly scheduler: Scheduler,
  ) {}

  caller(): Caller | 'outermost' {
    const { frame, code } = this;
    const sp = known(frame.valueOf(frame.thread.registers.description.sp));
    if (PLANTED.test(code.name)) return this.interruptedCaller(sp);
    switch (code.name) {
      case 'runtime.systemstack':
        return this.from(this.spBeforeSwitch(sp));
      case 'runtime.asmcgocall':
        return this.from(this.spBeforeCallOfC(sp));
      case 'runtime.cgocallback':
        return this.from(this.spOfCallback(sp));
      case 'runtime.morestack':
        return this.callerOfMorestack(sp);
      case 'crosscall2':
        return this.callerInC(sp);
      // It is marked as the top, but a signal's frame lies above it.
      case 'runtime.sigtramp':
        return this.callerOfHandler(sp);
    }
    const hasNotMoved = !frame.isInCall && frame.pc === code.start && code.name !== 'runtime.goexit';
    if (!hasNotMoved && (code.isTopFrame || STACK_BOTTOMS.test(code.name))) return 'outermost';
    return code.writesSp && frame.isInCall ? this.callerOfMovedFrame(sp) : this.from(sp);
  }

  /** Where the frame is at `sp`. With a link register, a function that has a frame keeps the return address at its foot. */
  private from(sp: bigint): Caller {
    const { link } = this.rules;
    const top = sp + this.size;
    if (!link) return callerAt(top + BigInt(this.frame.memory.wordSize), { pc: { address: top } });
    return callerAt(top, { pc: this.size > 0n ? { address: sp } : { register: link.register } });
  }

  private callerOfHandler(sp: bigint): Caller {
    const own = this.frame.isInCall ? this.rules.handler?.(sp, this.size) : undefined;
    return own ? callerAt(own.callerSp, { pc: { address: own.returnAddress } }) : this.from(sp);
  }

  /** The handler put the link register on the stack first, since a leaf has its return address nowhere else. */
  private interruptedCaller(sp: bigint): Caller {
    const { cfa, saved } = this.from(sp);
    const { link, framePointer } = this.rules;
    const registers: Record<string, Saved> = { pc: saved.pc };
    if (link) registers[link.register] = { address: cfa };
    // The code that was interrupted may be C, whose tables go by the frame pointer.
    if (framePointer && this.frame.isInCall && 'address' in saved.pc && saved.pc.address !== undefined) {
      registers[framePointer] = { address: saved.pc.address - BigInt(this.frame.memory.wordSize) };
    }
    const caller = callerAt(cfa + (link?.plantedSize ?? 0n), registers);
    return { ...caller, cfa, interrupted: !this.followsBadCall(sp, saved.pc) };
  }

  /** After a call through a nil function, nothing is planted: `sigpanic` takes the callee's place. */
  private followsBadCall(sp: bigint, returnAddress: Saved): boolean {
    const { frame, scheduler } = this;
    const pc = frame.resolve(returnAddress, frame.thread.registers.description.pc);
    if (!this.code.name.includes('sigpanic') || pc instanceof Unknown) return false;
    if (frame.rules.callBefore?.(pc, frame.memory) !== 'indirect') return false;
    const g = scheduler.goroutineAt(sp);
    return g !== undefined && !frame.code.isMappedCode(scheduler.g.read(g, 'sigpc'));
  }

  /** The goroutine that left its own stack for the system stack at `sp`. */
  private switchedGoroutine(sp: bigint): bigint | undefined {
    const { scheduler } = this;
    const m = scheduler.threadOnSystemStack(sp);
    const g = m === undefined ? 0n : scheduler.m.read(m, 'curg');
    return g === 0n ? undefined : g;
  }

  private spBeforeSwitch(sp: bigint): bigint {
    const g = this.switchedGoroutine(sp);
    if (g !== undefined) return this.scheduler.g.read(g, 'sched.sp');
    // In a call it has always switched, and the goroutine has since been taken off the thread.
    if (this.frame.isInCall) throw new UnknownError(Unknown.notSaved);
    return sp;
  }

  /** A goroutine's stack can move while C runs, so the distance from its top is kept. With no goroutine, it is `sp`. */
  private spBeforeCallOfC(sp: bigint): bigint {
    const { cgo } = this.rules;
    if (!cgo || !this.frame.isInCall) return this.spBeforeSwitch(sp);
    const { scheduler } = this;
    const slots = cgo.calls.map(({ goroutine, depth }) => ({
      g: this.word(sp + goroutine),
      depth: this.word(sp + depth),
    }));
    for (const { g, depth } of slots) {
      const stack = scheduler.isGoroutine(g) ? scheduler.stackOf(g) : undefined;
      if (stack && depth > 0n && contains(stack, stack.end - depth)) return stack.end - depth;
    }
    const unswitched = slots.find(({ g, depth }) => g === 0n && depth > sp && depth < sp + MOST_ALIGNMENT);
    return known(unswitched?.depth ?? Unknown.notSaved);
  }

  /** On the system stack, the frame of each callback has the place of the one before it. */
  private spOfCallback(sp: bigint): bigint {
    const { scheduler, frame } = this;
    const { cgo } = this.rules;
    const g = scheduler.goroutineAt(sp);
    if (!cgo || g === undefined) return sp;
    const m = scheduler.g.read(g, 'm') || scheduler.g.read(g, 'lockedm');
    let place = scheduler.g.read(scheduler.m.read(m, 'g0'), 'sched.sp');
    for (let inner = frame.link?.callee; inner; inner = inner.link?.callee) {
      if (contains(this.code, inner.site.address)) {
        place = this.word(place + cgo.earlierCallback);
      }
    }
    return place;
  }

  /** It never returns. The function that ran out of stack starts again from the registers that it saved. */
  private callerOfMorestack(sp: bigint): Caller | 'outermost' {
    const g = this.switchedGoroutine(sp);
    if (g === undefined) return this.frame.isInCall ? 'outermost' : this.from(sp);
    const saved = (name: string) => ({ address: this.scheduler.g.addressOf(g, `sched.${name}`) });
    const { link } = this.rules;
    const registers = { pc: saved('pc'), ...(link && { [link.register]: saved('lr') }) };
    return callerAt(this.scheduler.g.read(g, 'sched.sp'), registers);
  }

  /** `crosscall2` is called as a C function, and saves what one must. */
  private callerInC(sp: bigint): Caller {
    const caller = this.from(sp);
    const slots = this.frame.isInCall ? Object.entries(this.rules.cgo?.savedForC ?? {}) : [];
    const saved = Object.fromEntries(slots.map(([name, offset]) => [name, { address: caller.cfa + offset }]));
    return { ...caller, saved: { ...caller.saved, ...saved } };
  }

  /** It has moved to call C or the vDSO. For the vDSO, the thread notes the caller. */
  private callerOfMovedFrame(sp: bigint): Caller {
    const { frame, scheduler } = this;
    const m = scheduler.threadOnSystemStack(sp);
    const callerSp = m === undefined ? 0n : scheduler.m.read(m, 'vdsoSP');
    if (m !== undefined && callerSp !== 0n && /time/.test(this.code.name)) {
      return callerAt(callerSp - (this.rules.link?.argumentsOffset ?? 0n), {
        pc: { address: scheduler.m.addressOf(m, 'vdsoPC') },
      });
    }
    const guess = this.rules.link ? this.from(sp) : attempt(() => frame.rules.followFramePointer?.(frame));
    return { ...known(guess ?? Unknown.notSaved), guessed: true };
  }

  private word(address: bigint): bigint {
    return known(readUnsigned(this.frame.memory, address));
  }
}

/** A Go function keeps no register for its caller. */
function callerAt(sp: bigint, saved: Record<string, Saved>): Caller {
  return { cfa: sp, saved: { ...saved, sp: { value: sp } }, keepsNone: true };
}
