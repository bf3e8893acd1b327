import { Cancelled, messageOf, UserError } from '../base/errors';
import { log, logIsOn } from '../base/protocol-log';
import { sourceStack } from '../base/source-stack';

const HOW_TO_LOG =
  'For a bug report, set the launch key "logFile" or the setting "corescope.logFile" to a path, and try again.';

/** An error as the user reads it. A fault of ours also leaves its stack on standard error and in the log. */
export function explain(error: unknown): string {
  if (error instanceof UserError || error instanceof Cancelled) return error.message;
  const stack = sourceStack(error);
  console.error(stack);
  log('error', stack);
  const origin = /^\s+at (adapter\/.*:\d+):\d+$/m.exec(stack)?.[1];
  const advice = logIsOn() ? 'The log has its stack.' : HOW_TO_LOG;
  return `Internal error in Corescope: ${messageOf(error)}${origin ? ` (${origin})` : ''}. ${advice}`;
}
