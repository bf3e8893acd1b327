import { hex } from '../base/text';
import { type CallSite, callSitesOf } from '../dwarf/call-sites';
import type { Die } from '../dwarf/die';
import type { FunctionScope } from '../symbols/function-scopes';
import { Activation } from './activation';
import { type StackEnd, type Step, unwind } from './chain';
import type { CodeSite } from './code-map';
import { savedAs } from './from-cfi';
import { type CallPath, callPathOf, mayReenter } from './tail-calls';

/** More than fit in a stack of 16 MB. */
const MAX_FRAMES = 1 << 20;
/** How often `sp` may fail to rise: at a leaf, and at each switch to a signal's or a coroutine's stack. */
const MAX_STACK_SWITCHES = 1024;
/** How many callers in a row may be folded too, and still say which function was called. */
const MAX_FOLDED_CALLERS = 64;

/** One call of a function that has code of its own, with the frames of what is inlined into it. */
export class Call {
  private step?: Step;
  private outer?: Call | StackEnd;
  private path?: CallPath;
  private chosen?: readonly FunctionScope[];

  /** For a tail call, `jump` is set and `activation` is that of the function that it led to. */
  constructor(
    readonly activation: Activation,
    readonly site: CodeSite,
    private readonly depth = 0,
    private readonly switches = 0,
    readonly jump?: { readonly index: number; readonly caller: Activation; readonly path: CallPath },
  ) {}

  unwound(): Step {
    return (this.step ??= unwind(this.activation));
  }

  caller(): Call | StackEnd {
    return (this.outer ??= this.findCaller());
  }

  /** The entry, in `caller()`, of the call or jump that began this call. */
  callSite(): CallSite | undefined {
    this.caller();
    const path = this.jump?.path ?? this.path;
    if (!path?.isWhole || mayReenter(this.site)) return undefined;
    return path.tailCalls.at(this.jump ? this.jump.index + 1 : 0) ?? path.call;
  }

  /** The inlined calls, innermost first, and last the function. Of folded functions, the call site chooses. */
  functions(foldedCallees = 0): readonly FunctionScope[] {
    const folded = this.site.folded();
    if (!folded) return this.site.functions();
    if (!this.chosen) {
      const callee = foldedCallees < MAX_FOLDED_CALLERS ? this.calledAs(foldedCallees) : undefined;
      this.chosen = (callee && folded.calledAs(callee)) ?? folded.undecided();
    }
    return this.chosen;
  }

  /** The function that the caller's source calls here. */
  private calledAs(foldedCallees: number): Die | undefined {
    const [site, caller] = [this.callSite(), this.caller()];
    if (!site || !(caller instanceof Call)) return undefined;
    const { die, alternatives } = caller.functions(foldedCallees + 1).at(-1) ?? {};
    const kept = caller.site.functions().at(-1)?.die;
    if (!die || !kept || alternatives) return undefined;
    return caller.site.module?.unlessDamaged(() => {
      // A folded caller makes the same calls as the one that was kept, each to a function of its own choice.
      const [ofKept, ofCaller] = [callSitesOf(kept), callSitesOf(die)];
      const own = ofKept.length === ofCaller.length ? ofCaller[ofKept.indexOf(site)] : undefined;
      return own?.target() ? undefined : own?.callee();
    });
  }

  private findCaller(): Call | StackEnd {
    if (this.jump) return this.along(this.jump.caller, this.jump.path, this.jump.index + 1);
    const { next } = this.unwound();
    if (!(next instanceof Activation)) return next;
    if (this.depth >= MAX_FRAMES) return { reason: 'too deep', problem: `it has more than ${MAX_FRAMES} frames` };
    if (this.switches > MAX_STACK_SWITCHES || repeats(next, this.activation)) {
      return { reason: 'corrupt', problem: `its frames form a cycle at ${hex(next.sp)}` };
    }
    this.path = callPathOf(next);
    return this.along(next, this.path, 0);
  }

  private along(caller: Activation, path: CallPath, index: number): Call {
    const { activation, depth, switches } = this;
    const jump = path.tailCalls.at(index) ?? (index === 0 ? path.unlistedJump : undefined);
    if (!jump) return new Call(caller, caller.site, depth + 1, switches + Number(caller.sp <= activation.sp));
    const site = caller.code.siteAt(jump.returnAddress ?? jump.callAddress ?? 0n, jump.returnAddress !== undefined);
    const call = new Call(activation, site, depth, switches, { index, caller, path });
    call.step = this.step;
    return call;
  }
}

/** A cycle either makes `sp` fall somewhere, or never reads the stack. */
function repeats(next: Activation, callee: Activation): boolean {
  if (next.sp > callee.sp) {
    const caller = next.site === callee.site && callee.isInCall ? next.link?.caller : undefined;
    if (!caller) return false;
    // With register windows, it is `sp` that leads from frame to frame.
    const [pc, sp] = ['pc', next.threadRegisters.description.sp.name].map((name) => savedAs(caller, name));
    return pc !== undefined && ![pc, sp].some((saved) => saved && 'address' in saved);
  }
  for (let frame: Activation | undefined = callee; frame; frame = frame.link?.callee) {
    if (frame.sp === next.sp && frame.pc === next.pc && frame.isInCall === next.isInCall) return true;
  }
  return false;
}
