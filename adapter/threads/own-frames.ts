// Which frames are the program's own, and which its toolchain's. The diagnosis, the signature, the frame that an editor
// opens and the labels of threads all ask here.
import type { Frame } from '../unwind/frame';
import { isInRuntime } from '../values/languages';

/** Whether the frame is in a system header or a language's runtime, or in no code at all. */
export function isRuntimeFrame(frame: Frame): boolean {
  return !frame.module || isInRuntime(frame) || frame.kind === 'signal';
}

/** A tail call's frame is gone, so it has nothing to show or to blame. */
export const isOwnFrame = (frame: Frame) => !isRuntimeFrame(frame) && frame.kind !== 'tail-call';

/** How far down a stack the program's own code is looked for. */
export const FRAMES_EXAMINED = 40;
