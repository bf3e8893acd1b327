// What an address points into: a symbol, or a frame on a thread's stack.
import { lazy } from '../base/lazy';
import { contains, lastIndexWhere, rangeAt } from '../base/search';
import { readInteger } from '../registers/register-values';
import type { Session } from '../session/session';
import { AuxTag, parseAuxiliaryVector } from '../targets/linux/auxv';
import { addressText } from '../values/display/scalar-text';

const MAX_SEARCHED_FRAMES = 1000;
/** A larger step between two frames is a move to another stack. */
const MAX_FRAME_SIZE = 8n << 20n;
/** A leaf function may keep its variables this far below the stack pointer: 288 bytes on POWER, 128 on x86-64. */
const RED_ZONE = 288n;

export class AddressNotes {
  constructor(private readonly session: Session) {}

  /** `<main+16>`, or an empty text. */
  symbol(address: bigint): string {
    return addressText(this.session.target, address, '');
  }

  /** `<main+16>`, `<stack of thread 2, frame #3>`, or an empty text. */
  of(address: bigint): string {
    return this.symbol(address) || this.stack(address);
  }

  stack(address: bigint): string {
    const { target } = this.session;
    const regions = target.regions();
    const region = rangeAt(regions, address);
    if (regions.length > 0 && !region) return '';
    const threads = this.byStackPointer();
    const index = lastIndexWhere(threads.length, (at) => threads[at].sp <= address);
    const [below, above] = [index < 0 ? undefined : threads[index], threads.at(index + 1)];
    // Only the frames show how far a stack reaches: its region may be the heap, or all of a microcontroller's RAM.
    const level = below && (!region || contains(region, below.sp)) ? this.levelAt(address, below) : undefined;
    if (below && level !== undefined) return `<stack of thread ${below.number}, frame #${level}>`;
    if (!region || this.initialStack() === undefined) return '';
    if (above && contains(region, above.sp) && above.sp - address <= RED_ZONE)
      return `<stack of thread ${above.number}>`;
    return region.start === this.initialStack() ? '<stack>' : '';
  }

  /** Where the region starts that the kernel made for the process's first thread. */
  readonly initialStack = lazy(() => {
    const { target } = this.session;
    const address = parseAuxiliaryVector(target.process.auxiliaryVector, target.architecture).get(AuxTag.randomBytes);
    return address === undefined ? undefined : rangeAt(target.regions(), address)?.start;
  });

  readonly byStackPointer = lazy(() =>
    this.session.target
      .threads()
      .flatMap((thread, index) => {
        const sp = readInteger(thread.registers(), 'sp');
        return typeof sp === 'bigint' ? { id: thread.id, number: index + 1, sp } : [];
      })
      .sort((a, b) => Number(a.sp - b.sp)),
  );

  private levelAt(address: bigint, { id, sp }: { id: number; sp: bigint }): number | undefined {
    const stack = this.session.stacks.of(id);
    let low = sp;
    for (let level = 0; level < MAX_SEARCHED_FRAMES; level++) {
      const frame = stack.frame(level);
      if (!frame || frame.isGuess) return undefined;
      if (frame.kind === 'inlined' || frame.kind === 'tail-call') continue;
      const high = frame.stackAddress;
      if (high < low || high - low > MAX_FRAME_SIZE) return undefined;
      if (address < high) return frame.kind === 'signal' ? undefined : level;
      low = high;
    }
    return undefined;
  }
}
