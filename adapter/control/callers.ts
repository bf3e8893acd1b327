import type { Frame } from '../unwind/frame';
import type { Stack } from '../unwind/stack';

/** A step in a deep recursion unwinds no further. */
const MAX_FRAMES = 256;

/**
 * The calls that wait for a stack's innermost one, remembered while the target moves. Tasks and coroutines run the same
 * code on stacks that lie anywhere, so a higher stack pointer does not make a frame one of these. Its address does.
 */
export class Callers {
  private readonly addresses: readonly bigint[];
  private readonly isNearestGuessed: boolean;
  private readonly isCutShort: boolean;
  private readonly isLost: boolean;

  constructor(stack: Stack) {
    const frames = stack.frames(0, MAX_FRAMES);
    const callers = frames.filter(({ stackAddress }) => stackAddress !== frames[0].stackAddress);
    // A scan for return addresses may run on into the next task's stack, and it gives the address of the frame before.
    const firstGuess = callers.findIndex(({ isGuess }) => isGuess);
    const trusted = firstGuess < 0 ? callers : callers.slice(0, Math.max(1, firstGuess - 1));
    this.addresses = trusted.map(({ stackAddress }) => stackAddress);
    this.isNearestGuessed = firstGuess === 0;
    this.isCutShort = frames.length === MAX_FRAMES;
    this.isLost = firstGuess >= 0 || stack.end?.problem !== undefined;
  }

  /**
   * Whether a thread at the return address is back in the nearest caller, which left its stack pointer at `expected`.
   * Some callees pop their arguments.
   */
  isBackAt(sp: bigint, expected: bigint): boolean {
    if (sp <= expected) return sp === expected;
    return this.isNearestGuessed || sp < (this.addresses.at(0) ?? expected);
  }

  /** Whether an exception that is caught in the nearest of `others` has ended the call. */
  catchesFor(others: Callers): boolean {
    const [address] = others.addresses;
    return this.addresses.includes(address) || (this.isCutShort && this.isBeyond(address));
  }

  /** Unlike an exception, `longjmp` can pass frames that cannot be unwound. It then leaps over all that are known. */
  isJumpedTo({ stackAddress }: Frame, fromSp: bigint): boolean {
    if (this.addresses.includes(stackAddress)) return true;
    return (this.isCutShort || this.isLost) && !this.isBeyond(fromSp) && this.isBeyond(stackAddress);
  }

  private isBeyond(address: bigint): boolean {
    return address > (this.addresses.at(-1) ?? address);
  }
}
