// An interpreted frame has no debug information to name its language, so the runtime that finds it supplies one.
import type { Frame } from '../../unwind/frame';
import type { Context } from '../context';
import type { Scope } from '../variable';
import type { Rules } from './language';

export interface Interpretation {
  /** Whether the frame is in the language's own library. */
  readonly isInRuntime: boolean;
  readonly rules: () => Rules;
  /** Which of its locals are arguments. */
  readonly argumentNames: () => readonly string[];
  readonly scopes: (context: Context) => Scope[];
}

const interpretations = new WeakMap<Frame, Interpretation>();

export function setInterpretation(frame: Frame, interpretation: Interpretation): void {
  interpretations.set(frame, interpretation);
}

export function interpretationOf(frame: Frame | undefined): Interpretation | undefined {
  return frame && interpretations.get(frame);
}
