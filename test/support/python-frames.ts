import { lazy } from '../../adapter/base/lazy';
import { evaluationsOf, threadStates } from '../../adapter/threads/cpython/evaluations';
import { Interpreter } from '../../adapter/values/formatters/python/interpreter';
import { publishedLayout } from '../../adapter/values/formatters/python/published-layout';
import { pythonFrames } from '../../adapter/values/languages/python/frame';
import { openFixture } from './cores';
import { Inspection } from './inspection';

/** Any core will do to lend a CPU and a native frame. */
const native = lazy(() => new Inspection(openFixture('x86_64-abort').dump).context());

/** A context for each Python frame of a `pythonHeap`, and why there are no more. */
export function framesIn({ memory, runtime }) {
  const { architecture, modules } = native().debuggee;
  const debuggee = { architecture, modules, memory };
  const layout = publishedLayout(memory, runtime);
  if (!layout) return { contexts: [], problem: 'no layout' };
  const python = new Interpreter(debuggee, layout, runtime);
  const lists = [...threadStates(python)].map((state) => evaluationsOf(python, state));
  const addresses = lists.flatMap(({ found }) => found.flatMap(({ frames }) => frames));
  return {
    contexts: pythonFrames(python, native().frame, addresses).map((frame) => ({ debuggee, frame })),
    problem: lists.at(0)?.problem?.message,
  };
}
