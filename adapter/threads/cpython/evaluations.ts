// Since 3.11, one call of the evaluator runs many frames. Each call keeps a record on the C stack that says which.
import { UserError } from '../../base/errors';
import { hex } from '../../base/text';
import type { Interpreter } from '../../values/formatters/python/interpreter';

const MAX_THREAD_STATES = 100_000;
const MAX_FRAMES = 200_000;
/** `FRAME_OWNED_BY_CSTACK`. 3.14 gives the number to `FRAME_OWNED_BY_INTERPRETER`, with the same use. */
const ENTRY_FRAME_OWNER = 3n;

/** One call of the evaluator. */
export interface Evaluation {
  /** The address of its record, which lies in its native frame. */
  readonly record: bigint;
  /** Innermost first. */
  readonly frames: readonly bigint[];
}

export interface Evaluations {
  /** Innermost first. */
  readonly found: readonly Evaluation[];
  /** Why there are no more, if the list is damaged. */
  readonly problem?: UserError;
}

/** Follows linked lists, all under one limit. */
function walker(python: Interpreter, what: string, limit: number) {
  const seen = new Set<bigint>();
  return function* (first: bigint, link: string): Generator<bigint> {
    for (let node = first; node !== 0n; node = python.get(node, link)) {
      if (seen.has(node)) throw new UserError(`The list of ${what} loops at ${hex(node)}.`);
      if (seen.size === limit) throw new UserError(`There are more than ${limit} ${what}.`);
      seen.add(node);
      yield node;
    }
  };
}

/** Those of every interpreter in the process. */
export function* threadStates(python: Interpreter): Generator<bigint> {
  if (python.runtime === undefined) throw new UserError('The symbol _PyRuntime is missing.');
  const walk = walker(python, 'thread states', MAX_THREAD_STATES);
  const first = python.get(python.runtime, '_PyRuntimeState.interpreters.head');
  for (const interpreter of walk(first, 'PyInterpreterState.next'))
    yield* walk(python.get(interpreter, 'PyInterpreterState.threads.head'), 'PyThreadState.next');
}

/** In 3.11 the record is a `_PyCFrame`, and the outermost frame of each call is marked. */
function* byCFrames(python: Interpreter, state: bigint): Generator<Evaluation> {
  const walk = walker(python, 'frames', MAX_FRAMES);
  for (const record of walk(python.get(state, 'PyThreadState.cframe'), '_PyCFrame.previous')) {
    const frames: bigint[] = [];
    for (const frame of walk(python.get(record, '_PyCFrame.current_frame'), '_PyInterpreterFrame.previous')) {
      frames.push(frame);
      if (python.get(frame, '_PyInterpreterFrame.is_entry') !== 0n) break;
    }
    yield { record, frames };
  }
}

/** From 3.12 the record is a frame that runs nothing. */
function* byEntryFrames(python: Interpreter, state: bigint): Generator<Evaluation> {
  const innermost = python.has('PyThreadState.current_frame')
    ? python.get(state, 'PyThreadState.current_frame')
    : python.get(python.get(state, 'PyThreadState.cframe'), '_PyCFrame.current_frame');
  let frames: bigint[] = [];
  for (const frame of walker(python, 'frames', MAX_FRAMES)(innermost, '_PyInterpreterFrame.previous')) {
    if (python.get(frame, '_PyInterpreterFrame.owner') < ENTRY_FRAME_OWNER) {
      frames.push(frame);
    } else {
      yield { record: frame, frames };
      frames = [];
    }
  }
}

export function evaluationsOf(python: Interpreter, state: bigint): Evaluations {
  const found: Evaluation[] = [];
  const read = python.has('_PyInterpreterFrame.is_entry') ? byCFrames : byEntryFrames;
  try {
    for (const evaluation of read(python, state)) found.push(evaluation);
    return { found };
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    return { found, problem: error };
  }
}
