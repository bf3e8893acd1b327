// Expressions that the user types. Loaded at the first of them.
import { withSiginfo } from '../console/siginfo';
import type { Context } from '../values/context';
import type { FrameKey } from './references';
import type { TargetView } from './target-view';

export { evaluate } from '../values/evaluate';

export function expressionContext(view: TargetView, frame: FrameKey | undefined): Context {
  return withSiginfo(view.contextOf(frame), view.pause?.signal);
}
