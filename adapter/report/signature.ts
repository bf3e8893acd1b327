import { isOwnFrame } from '../threads/own-frames';
import type { Frame } from '../unwind/frame';
import type { Cause } from './crash-report';
import { labelOf } from './evidence';

const SIGNATURE_FRAMES = 5;
/** The frames in which a recursion's cycle is looked for. */
const RECURSION_FRAMES = 256;
const SIGNATURE_DIGITS = 16;

/** GCC's and LLVM's suffixes for the clones and parts of a function change from one build to the next. */
const withoutSuffix = (label: string) =>
  label.replace(/(\.(cold|part|isra|constprop|lto_priv|llvm)\b[.\d]*)+$| \[clone .*/, '');

/** An overflow can strike anywhere in a cycle of calls, or in a leaf below it, so only the cycle's members count. */
function recurring(labels: readonly string[]): string[] {
  const inner = labels.slice(0, RECURSION_FRAMES);
  return [...new Set(inner.filter((label, index) => inner.indexOf(label) < index))].sort();
}

/** A hash of the kind of crash and of the program's own innermost functions. No load address goes into it. */
export async function signatureOf(cause: Cause, frames: readonly Frame[]): Promise<string> {
  const suspects = frames.slice(cause.frame ?? 0);
  const own = suspects.filter(isOwnFrame);
  const labels = (own.length > 0 ? own : suspects.filter(({ module }) => module))
    .slice(0, RECURSION_FRAMES)
    .map((frame) => withoutSuffix(labelOf(frame)));
  const cycle = cause.kind === 'stack-overflow' ? recurring(labels) : [];
  const functions = cycle.length > 0 ? cycle : [...new Set(labels)].slice(0, SIGNATURE_FRAMES);
  const { createHash } = await import('node:crypto');
  return createHash('sha256')
    .update([cause.kind, ...functions].join('\n'))
    .digest('hex')
    .slice(0, SIGNATURE_DIGITS);
}
