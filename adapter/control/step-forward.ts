// Stepping forwards by instruction, by line, and out of a frame.
import { Disassembler } from '../disassembly/disassembler';
import { afterPrologue } from '../symbols/breakpoint-sites';
import type { FunctionScope } from '../symbols/function-scopes';
import type { Driver } from './driver';
import type { Pause } from './halt';
import { leaveCall } from './leave-call';
import type { StepTarget } from './step-targets';
import { type ThreadPosition, sameLine } from './thread-position';

/** Stubs of the dynamic linker, and the veneers and thunks that linkers add for far or interworking calls. */
const TRAMPOLINE = /@plt$|_veneer$|_from_(arm|thumb)$|^__(AArch64|ARM|Thumb)\w*Thunk_|^__x86_indirect_thunk/;
const LOADER = /^ld[-.\d]/;

/** The frame and line that a step started from, which last while the target moves. */
class Origin {
  /** Those that the user sees. */
  readonly scopes: readonly FunctionScope[];
  private readonly back: { readonly pc: bigint; readonly sp: bigint } | undefined;

  constructor(
    readonly place: ThreadPosition,
    hiddenInlines: number,
  ) {
    this.scopes = place.scopes.slice(0, place.scopes.length - hiddenInlines);
    this.back = place.frame.returnsTo();
  }

  isLeft(place: ThreadPosition): boolean {
    return !place.isInFunctionOf(this.place) || (place.pc === this.back?.pc && place.sp >= this.back.sp);
  }
}

export class ForwardStepper {
  constructor(
    private readonly driver: Driver,
    private readonly threadId: number,
  ) {}

  async instruction(into: boolean): Promise<Pause> {
    await (into ? this.driver.step(this.threadId) : this.overInstruction(this.driver.place(this.threadId)));
    return this.arrival(0);
  }

  /** With a target, it steps over the line's other calls. */
  async line(into: boolean, target?: StepTarget): Promise<Pause> {
    let place = this.driver.place(this.threadId);
    const hidden = this.driver.stacks.hiddenIn(this.threadId);
    if (!place.row) return this.instruction(into);
    const entersInlinedAt = ({ pc }: ThreadPosition) => (target ? target.isInlined && target.address === pc : into);
    const entersCallAt = ({ pc }: ThreadPosition) => (target ? !target.isInlined && target.address === pc : into);
    if (entersInlinedAt(place) && hidden > 0) return this.arrival(hidden - 1);

    for (let origin = new Origin(place, hidden); ;) {
      const before = place;
      place = await this.stepPastInterrupts(before);
      const enters = entersCallAt(before);
      if (enters && !place.row) place = await this.throughTrampoline(place);
      if (isNewCall(place, before)) {
        if (enters && (place.row || target)) return this.intoBody(place);
        place = await this.leave(place);
      }
      while (!place.row) place = await this.leave(place);

      if (origin.isLeft(place)) {
        const entered = place.stack.inlinedCallsEntered();
        if (place.startsStatement) return this.arrival(entered);
        origin = new Origin(place, entered);
      } else {
        const hiddenInlines = hiddenAtEndOfStep(origin, place, entersInlinedAt(place));
        if (hiddenInlines !== undefined) return this.arrival(hiddenInlines);
      }
    }
  }

  /** Out of an inlined call, which has no return address to wait at. */
  async outOfInlined(): Promise<Pause> {
    let place = this.driver.place(this.threadId);
    const origin = new Origin(place, this.driver.stacks.hiddenIn(this.threadId));
    do place = await this.overInstruction(place);
    while (!origin.isLeft(place) && place.sharedDepth(origin.scopes) === origin.scopes.length);
    if (origin.isLeft(place)) return this.arrival(place.stack.inlinedCallsEntered());
    return this.arrival(place.scopes.length - place.sharedDepth(origin.scopes));
  }

  private arrival(hiddenInlines: number): Pause {
    return { reason: 'step', threadId: this.threadId, hiddenInlines };
  }

  private async leave(place: ThreadPosition): Promise<ThreadPosition> {
    return (await leaveCall(this.driver, this.threadId, place)).place;
  }

  /** An interrupt handler is no part of the line, so it runs unseen unless it has a breakpoint. */
  private async stepPastInterrupts(before: ThreadPosition): Promise<ThreadPosition> {
    const place = await this.driver.step(this.threadId);
    if (place.entersHandlerFromUnknown && !place.isInFunctionOf(before)) return this.backFromHandler(before);
    return place.interrupted(before) ? (await leaveCall(this.driver, this.threadId, place, true)).place : place;
  }

  /** A handler goes back to the instruction that it interrupted, or to the one after a supervisor call. */
  private async backFromHandler({ pc, sp }: ThreadPosition): Promise<ThreadPosition> {
    const { driver, threadId } = this;
    const next = pc + BigInt((await Disassembler.load(driver.target)).at(pc).size);
    return driver.run(threadId, { to: [pc, next], when: (place) => place.sp === sp, quiet: true });
  }

  private async overInstruction(before: ThreadPosition): Promise<ThreadPosition> {
    const place = await this.stepPastInterrupts(before);
    return place.wasCalledFrom(before) ? this.leave(place) : place;
  }

  /** Follows a stub, and the lazy binding behind it, to the function that it stands for. */
  private async throughTrampoline(start: ThreadPosition): Promise<ThreadPosition> {
    const isStub = ({ symbol }: ThreadPosition) => TRAMPOLINE.test(symbol?.linkageName ?? '');
    // The head of a PLT has no symbol.
    const isOnTheWay = (place: ThreadPosition) =>
      isStub(place) ||
      LOADER.test(place.module?.name ?? '') ||
      (place.module === start.module && !place.symbol && !place.row);
    let place = start;
    if (isStub(start)) while (isOnTheWay(place)) place = await this.overInstruction(place);
    return place;
  }

  private async intoBody(entry: ThreadPosition): Promise<Pause> {
    const body = entry.module ? afterPrologue(entry.module, entry.pc) : entry.pc;
    let place = entry;
    while (place.pc >= entry.pc && place.pc < body) place = await this.overInstruction(place);
    return this.arrival(place.stack.inlinedCallsEntered());
  }
}

/** A call, or a jump to another function's entry: a tail call. */
function isNewCall(place: ThreadPosition, before: ThreadPosition): boolean {
  const isTailCall = place.subprogram?.entryAddress === place.pc && !place.isInFunctionOf(before);
  return isTailCall || place.wasCalledFrom(before);
}

/** When a step ends at this place in its own frame: how many inlined calls there the user has not entered. */
function hiddenAtEndOfStep(origin: Origin, place: ThreadPosition, into: boolean): number | undefined {
  const depth = place.sharedDepth(origin.scopes);
  const deeper = place.scopes.length - depth;
  const entersInlined = deeper > 0 && place.scopes[depth].die?.entryAddress === place.pc;
  if (!place.startsStatement && !entersInlined) return undefined;
  const isSameFrame = depth === origin.scopes.length;
  if (!isSameFrame || !sameLine(place.scopes[depth - 1].position, origin.scopes[depth - 1].position)) return deeper;
  return into && deeper > 0 ? deeper - 1 : undefined;
}
