import { setImmediate } from 'node:timers/promises';
import type { Session } from '../session/session';

/** How long the event loop may stand still, and so how soon a terminal's Ctrl+C is heard. */
const TURN_MS = 50;

/** Says how much is done, from 0 to 1. Rejects with `Cancelled`. */
export type Advance = (fraction?: number) => Promise<void>;

export async function withProgress<T>(
  { reporter }: Session,
  title: string,
  work: (advance: Advance) => Promise<T>,
): Promise<T> {
  const task = reporter.begin(title);
  let nextTurn = Date.now() + TURN_MS;
  try {
    return await work(async (fraction) => {
      if (Date.now() >= nextTurn) {
        await setImmediate();
        nextTurn = Date.now() + TURN_MS;
      }
      task.advance(fraction);
    });
  } finally {
    task.finish();
  }
}
