// The file that the launch key `logFile` names. A process serves one session, so it has one log.
import { closeSync, fchmodSync, fstatSync, openSync, readSync, writeSync } from 'node:fs';
import { messageOf, UserError } from './errors';

export type LogChannel = 'from editor' | 'to editor' | 'from stub' | 'to stub' | 'error';

const HEADING = 'Corescope protocol log';
/** The log is named only in the launch request, so what comes before that is kept until then. */
const MAX_EARLY_LINES = 20;

let descriptor: number | undefined;
let earlyLines: (() => string)[] | undefined = [];

function holdsOtherData(file: number): boolean {
  const start = Buffer.alloc(HEADING.length);
  return readSync(file, start, 0, start.length, 0) > 0 && start.toString() !== HEADING;
}

/** Memory and the environment pass through the protocols, so only the owner may read the file. */
function openPrivately(path: string): number {
  const file = openSync(path, 'a+', 0o600);
  try {
    if (!fstatSync(file).isFile()) throw new Error('it is not a regular file');
    if (holdsOtherData(file)) throw new Error('it holds something other than a log');
    fchmodSync(file, 0o600);
    return file;
  } catch (error) {
    closeSync(file);
    throw error;
  }
}

function append(line: string): void {
  if (descriptor === undefined) return;
  try {
    writeSync(descriptor, `${line}\n`);
  } catch {
    // A full disk must not end the session.
  }
}

/** Appends to the log at `path` from now on, or to none. */
export function useLog(path: string | undefined, version: string): void {
  const lines = earlyLines ?? [];
  earlyLines = undefined;
  if (descriptor !== undefined) closeSync(descriptor);
  descriptor = undefined;
  if (path === undefined) return;
  try {
    descriptor = openPrivately(path);
  } catch (error) {
    throw new UserError(`Cannot write the log to ${path}: ${messageOf(error)}.`);
  }
  append(`${HEADING}: version ${version}, Node ${process.version}, ${process.platform} ${process.arch}`);
  for (const line of lines) append(line());
}

export function logIsOn(): boolean {
  return descriptor !== undefined;
}

/** One line of JSON, so that no text from a target can pass for an entry. */
export function log(channel: LogChannel, message: unknown): void {
  if (descriptor === undefined && !earlyLines) return;
  const time = Date.now();
  const line = () => `${new Date(time).toISOString()} ${channel}: ${JSON.stringify(message)}`;
  if (!earlyLines) append(line());
  else if (earlyLines.length < MAX_EARLY_LINES) earlyLines.push(line);
}
