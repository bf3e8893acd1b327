// Running a call to its end, which need not be a return.
import type { Modules } from '../symbols/modules';
import { Callers } from './callers';
import type { Driver } from './driver';
import type { ThreadPosition } from './thread-position';

const LONG_JUMPS = ['longjmp', '_longjmp', 'siglongjmp', '__longjmp_chk'];
/** The first thing that a C++ handler calls (Itanium C++ ABI, 2.5.3). */
const BEGIN_CATCH = ['__cxa_begin_catch'];

/** `longjmp` and what it calls use less stack than this. */
const LONG_JUMP_STACK = 1024n;

function addressesOf(modules: Modules, names: readonly string[]): bigint[] {
  return names.flatMap((name) => modules.symbolNamed(name)?.address ?? []);
}

export interface Landing {
  readonly place: ThreadPosition;
  /** False when `longjmp` or an exception ended the call. */
  readonly returned: boolean;
}

/**
 * Runs until the call that the thread is in has ended. `quiet` is for an interrupt handler: it comes back to a place
 * whose breakpoint has already been hit.
 */
export async function leaveCall(
  driver: Driver,
  threadId: number,
  from: ThreadPosition,
  quiet = false,
): Promise<Landing> {
  const back = from.returnsTo();
  if (!back) return { place: await driver.run(threadId), returned: false };
  const { pc, sp } = back;
  const jumps = addressesOf(driver.target.modules, LONG_JUMPS);
  const catches = addressesOf(driver.target.modules, BEGIN_CATCH);
  const callers = new Callers(from.stack);
  const { architecture, memory } = driver.target;
  const exitsFrom = (place: ThreadPosition) => architecture.frames.handlerExits?.(place.pc, memory) ?? [];
  const exits = new Set(exitsFrom(from));

  for (let place = from; ;) {
    // A CPU that a handler leaves asleep would not hit a breakpoint where it goes on, so the return is a step.
    while (exits.has(place.pc)) {
      place = await driver.step(threadId, { quiet });
      if (place.pc === pc && callers.isBackAt(place.sp, sp)) return { place, returned: true };
      if (place.sp < sp) for (const exit of exitsFrom(place)) exits.add(exit);
    }
    if (jumps.includes(place.pc)) {
      const fromSp = place.sp;
      place = await followLongJump(driver, threadId, place);
      if (callers.isJumpedTo(place.frame, fromSp)) return { place, returned: false };
    } else if (catches.includes(place.pc) && place !== from && callers.catchesFor(new Callers(place.stack))) {
      return { place: (await leaveCall(driver, threadId, place)).place, returned: false };
    }
    const when = (candidate: ThreadPosition) => candidate.pc !== pc || callers.isBackAt(candidate.sp, sp);
    place = await driver.run(threadId, { to: [pc, ...jumps, ...catches, ...exits], when, quiet });
    if (place.pc === pc) return { place, returned: true };
  }
}

/** Steps until the thread is back in one of its callers, or on another stack. The `jmp_buf` is not read: its layout is private, and mangled. */
async function followLongJump(driver: Driver, threadId: number, start: ThreadPosition): Promise<ThreadPosition> {
  const callers = new Set<bigint | undefined>();
  for (let frame = start.frame.caller(); frame; frame = frame.caller()) {
    callers.add(frame.subprogram?.entryAddress ?? frame.module?.symbolAt(frame.address)?.address);
  }
  for (let place = start; ;) {
    const before = place;
    place = await driver.step(threadId);
    if (place.sp >= start.sp && place.entry !== undefined && callers.has(place.entry)) return place;
    const hasSwitched = place.sp > start.sp || place.sp < start.sp - LONG_JUMP_STACK;
    if (hasSwitched && !place.isInFunctionOf(before) && place.pc !== place.entry) return place;
  }
}
