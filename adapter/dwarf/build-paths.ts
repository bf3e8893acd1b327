// Paths as a compiler wrote them, on whichever system it ran.
import { posix } from 'node:path';

const FROM_WINDOWS = /^[A-Za-z]:[/\\]|^\\\\|(^|[/\\])\.\.?\\/;

/** Without the `.` and `..` that can be dropped. A path from Windows gets forward slashes, and keeps its drive or server. */
export function normalisedBuildPath(path: string): string {
  if (!FROM_WINDOWS.test(path)) return posix.normalize(path);
  const slashed = path.replaceAll('\\', '/');
  const root = /^[A-Za-z]:(?=\/)|^\/(?=\/)/.exec(slashed)?.[0] ?? '';
  return root + posix.normalize(slashed.slice(root.length));
}
