// Around a call of outlined code, a function that has not saved x30 puts it aside, and its tables do not say so.
import type { Caller, FrameView } from '../frames';
import { bitsOf, codeAt } from '../unwinding/frame-helpers';

/** `str x30, [sp, #-16]!` and `ldr x30, [sp], #16` */
const [PUSH_LINK, POP_LINK] = [0xf81f0ffe, 0xf84107fe];
const PUSHED_BYTES = 16n;
/** `mov x30, xN` */
const MOVE_TO_LINK = { mask: 0xffe0ffff, bits: 0xaa0003fe };

/** `FrameRules.linkPutAside` */
export function linkPutAside({ memory, pc, sp, isInCall }: FrameView, byTables: Caller): Caller | undefined {
  const word = codeAt(memory, pc, 4) ?? 0;
  const { cfa, saved } = byTables;
  if ((word & MOVE_TO_LINK.mask) >>> 0 === MOVE_TO_LINK.bits)
    return { cfa, saved: { ...saved, pc: { register: `x${bitsOf(word, 16, 5)}` } } };
  const isAtCall = !isInCall && codeAt(memory, pc + 4n, 4) === POP_LINK && codeAt(memory, pc - 4n, 4) === PUSH_LINK;
  if (word !== POP_LINK && !isAtCall) return undefined;
  // Whatever else the function has saved is further from sp too.
  const moved = Object.entries(saved).map(
    ([name, place]) =>
      [
        name,
        'address' in place && place.address ? { ...place, address: place.address + PUSHED_BYTES } : place,
      ] as const,
  );
  return { cfa: cfa + PUSHED_BYTES, saved: { ...Object.fromEntries(moved), pc: { address: sp } } };
}
