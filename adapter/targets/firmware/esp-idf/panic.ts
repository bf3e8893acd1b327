import { printable } from '../../../base/text';
import { Unknown } from '../../../base/unknown';
import { readInteger } from '../../../registers/register-values';
import type { Dump, Panic } from '../../target';

const RAISED_BY =
  /^(?:panic_abort|esp_system_abort|abort|__assert(?:_func)?|_esp_error_check_failed|vApplicationStackOverflowHook|__stack_chk_fail)$/;
const MAX_MESSAGE = 1000;

/** What the panic handler puts in Xtensa's `exccause` for events that are not exceptions. */
const PSEUDO_CAUSES: Partial<Record<number, string>> = {
  65: 'A debug exception was not handled',
  66: 'A double exception was taken',
  67: 'A kernel exception was not handled',
  68: 'A coprocessor exception was taken',
  69: 'The interrupt watchdog of CPU 0 timed out',
  70: 'The interrupt watchdog of CPU 1 timed out',
  71: 'Cached memory was accessed while the cache was off',
};

/** By how the message starts. */
const MESSAGES: readonly (readonly [pattern: RegExp, kind: Panic['kind'], what: string])[] = [
  [/^assert failed/, 'assertion', 'An assertion failed'],
  [/A stack overflow in task/, 'stack-overflow', 'The stack overflowed'],
  [/^Task watchdog/, 'abort', 'The task watchdog timed out'],
];

export function panicOf({ faultingThread, modules }: Dump, details: string | undefined): Panic {
  const [pc, cause] = ['pc', 'exccause'].map((name) => readInteger(faultingThread.registers(), name));
  const message = details && printable(details.slice(0, MAX_MESSAGE).trim().replace(/\s+/g, ' '));
  // The binary format has no message.
  const hasAborted = !(pc instanceof Unknown) && modules.symbolAt(pc)?.name === 'panic_abort';
  if (message || hasAborted) {
    const [, kind = 'abort', what = 'The firmware aborted'] =
      MESSAGES.find(([pattern]) => pattern.test(message ?? '')) ?? [];
    return { kind, what, message, raisedBy: RAISED_BY };
  }
  const what = cause instanceof Unknown ? undefined : PSEUDO_CAUSES[Number(cause)];
  return { kind: 'hardware-fault', what: what ?? 'The firmware panicked' };
}
