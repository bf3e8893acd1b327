// Stepping backwards: to where a forward step would last have stopped, passing over calls.
import { Disassembler, type Instruction } from '../disassembly/disassembler';
import { afterPrologue } from '../symbols/breakpoint-sites';
import type { FunctionScope } from '../symbols/function-scopes';
import type { Frame } from '../unwind/frame';
import type { Driver } from './driver';
import { callsIn } from './function-code';
import type { Pause } from './halt';
import { type Resumption, type ThreadPosition, sameLine } from './thread-position';

/** Single steps only look around, so they must not trip the user's breakpoints. */
const LOOK_BACK = { backwards: true, quiet: true };

export class BackwardStepper {
  constructor(
    private readonly driver: Driver,
    private readonly threadId: number,
  ) {}

  async instruction(): Promise<Pause> {
    await this.driver.step(this.threadId, LOOK_BACK);
    return { reason: 'step', threadId: this.threadId };
  }

  async line(): Promise<Pause> {
    const { driver, threadId } = this;
    let place = driver.place(threadId);
    if (!place.row) return this.instruction();
    let shown = place.scopes.slice(0, place.scopes.length - driver.stacks.hiddenIn(threadId));

    for (let hasLeft = false; ;) {
      const later = place;
      const { stackAddress } = later.frame;
      place = await driver.step(threadId, LOOK_BACK);
      const isInCallee = returnsTo(place, later);
      if (isInCallee && isHandler(place.frame)) {
        place = await this.beforeHandler(place);
        // The handler may have been entered from another task.
        if (place.sp !== later.sp) place = await this.lastInFrame(later, stackAddress);
        continue;
      }
      const hasComeBack = isInCallee || hasJumpedInto(later, place);
      // Only the instruction before a statement tells whether its line starts there.
      const earlier = hasComeBack ? scopesBefore(later) : place.scopes;
      if (hasLeft && startsLine(later, earlier, shown)) {
        await driver.step(threadId, { quiet: true });
        return { reason: 'step', threadId, hiddenInlines: later.scopes.length - later.sharedDepth(shown) };
      }
      const resumption = hasComeBack ? undefined : nextLineOutwards(place);
      if (hasComeBack) place = await this.lastInFrame(later, stackAddress);
      else if (resumption) place = await this.beforeCall(resumption);
      if (!place.isInFunctionOf(later)) shown = [...place.scopes];
      hasLeft ||= place.pc !== later.pc;
    }
  }

  /** From the last instruction of an interrupt handler to the moment before the interrupt. */
  private async beforeHandler({ pc, entry = pc }: ThreadPosition): Promise<ThreadPosition> {
    if (pc !== entry) await this.driver.run(this.threadId, { ...LOOK_BACK, to: [entry] });
    return this.driver.step(this.threadId, LOOK_BACK);
  }

  /**
   * To the moment at which `later`'s frame, which is at `stackAddress`, last gave up control. After an exception or
   * `longjmp` that is not the call before `later`, but any of the function's.
   */
  private async lastInFrame(later: ThreadPosition, stackAddress: bigint): Promise<ThreadPosition> {
    const { driver, threadId } = this;
    const nearby = [later.pc, (await this.callBefore(later)).address];
    const calls = later.subprogram ? await callsIn(driver.target, later.subprogram) : [];
    const when = ({ pc, sp, frame }: ThreadPosition) =>
      (sp === later.sp && nearby.includes(pc)) || frame.stackAddress === stackAddress;
    return driver.run(threadId, { ...LOOK_BACK, to: [...nearby, ...calls], when });
  }

  private async callBefore({ pc }: Resumption): Promise<Instruction> {
    return (await Disassembler.load(this.driver.target)).instructions(pc, -1, 1)[0];
  }

  /** From inside a call that returns to `after`, to the instruction that made it. */
  private async beforeCall(after: Resumption): Promise<ThreadPosition> {
    const { driver, threadId } = this;
    const call = await this.callBefore(after);
    return driver.run(threadId, { ...LOOK_BACK, to: [call.address], when: ({ sp }) => sp === after.sp });
  }
}

/** From code without lines, such as a library that made a callback: where the nearest caller with lines goes on. */
function nextLineOutwards(place: ThreadPosition): Resumption | undefined {
  for (let frame: Frame | undefined = place.frame; frame && !frame.position; frame = frame.caller()) {
    const caller = frame.caller();
    if (caller?.position && caller.kind !== 'tail-call' && !isHandler(frame)) return frame.returnsTo();
  }
  return undefined;
}

/** Whether an exception, `longjmp` or a switch of tasks led from `place` into the middle of `later`'s function. */
function hasJumpedInto(later: ThreadPosition, place: ThreadPosition): boolean {
  return later.subprogram !== undefined && later.pc !== later.entry && !place.isInFunctionOf(later);
}

function returnsTo(place: ThreadPosition, later: ThreadPosition): boolean {
  const back = place.returnsTo();
  return back?.pc === later.pc && back.sp === later.sp;
}

/** A caller that was interrupted is looked up at its PC, not inside a call before it. */
function isHandler(frame: Frame): boolean {
  const caller = frame.caller();
  if (caller?.kind === 'signal') return true;
  return caller !== undefined && (frame.kind === 'inlined' ? isHandler(caller) : caller.address === caller.pc);
}

function scopesBefore({ module, pc }: ThreadPosition): FunctionScope[] {
  return module?.functionsAt(pc - 1n).toReversed() ?? [];
}

function startsLine(
  place: ThreadPosition,
  earlier: readonly FunctionScope[],
  shown: readonly FunctionScope[],
): boolean {
  const { module, entry, pc, scopes } = place;
  if (!place.row) return false;
  const body = module && entry !== undefined ? afterPrologue(module, entry) : undefined;
  if (body !== undefined && entry !== undefined && pc >= entry && pc <= body) return pc === body;
  const depth = place.sharedDepth(shown);
  if (!place.startsStatement && scopes.at(depth)?.die?.entryAddress !== pc) return false;
  const [here, before] = [scopes[depth - 1], earlier.at(depth - 1)];
  return here.die !== before?.die || !sameLine(here.position, before?.position);
}
