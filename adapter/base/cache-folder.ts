// Corescope's private cache: one flat folder of files that can all be made again, so any may be deleted at any time.
import { chmodSync, mkdirSync, readdirSync, rmSync, statSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { AtomicFile, PARTIAL_SUFFIX } from './atomic-file';
import { UserError } from './errors';

const DEFAULT_LIMIT_MIB = 32 << 10;
/** A partial file that has not grown for this long was left by a process that died. */
const ABANDONED_AFTER_MS = 10 * 60_000;

/** Where this platform keeps the user's caches. */
export function cacheHome(): string {
  const { XDG_CACHE_HOME, LOCALAPPDATA, HOME = '', USERPROFILE = '' } = process.env;
  if (XDG_CACHE_HOME) return XDG_CACHE_HOME;
  if (process.platform === 'win32') return LOCALAPPDATA || join(USERPROFILE, 'AppData', 'Local');
  if (!HOME) throw new UserError('There is no folder for the cache: set XDG_CACHE_HOME or HOME.');
  return join(HOME, process.platform === 'darwin' ? 'Library/Caches' : '.cache');
}

export function cacheFolder(): string {
  return join(cacheHome(), 'corescope');
}

/** The most disk space that the cache takes, in bytes. */
export function cacheLimit(): number {
  const asked = Number(process.env.CORESCOPE_CACHE_MIB);
  return (asked > 0 ? asked : DEFAULT_LIMIT_MIB) * 2 ** 20;
}

/** Names can hold text from a file, so nothing in one may lead out of the folder. */
export function cachePath(name: string): string {
  return join(
    cacheFolder(),
    name.replace(/^\.|[^\w.-]/g, (character) => `%${character.charCodeAt(0).toString(16)}`),
  );
}

/** The path of a cached file, which now counts as recently used. */
export function findCached(name: string): string | undefined {
  try {
    const path = cachePath(name);
    const stats = statSync(path, { throwIfNoEntry: false });
    if (!stats?.isFile() || !isOurs(stats)) return undefined;
    utimesSync(path, new Date(), new Date());
    return path;
  } catch {
    return undefined;
  }
}

/** Starts a cached file. Call `trimCache` once it is committed. */
export function beginCached(name: string): AtomicFile {
  const folder = cacheFolder();
  mkdirSync(folder, { recursive: true, mode: 0o700 });
  const stats = statSync(folder);
  if (!isOurs(stats)) throw new UserError(`The cache folder ${folder} belongs to another user: set XDG_CACHE_HOME.`);
  // A core holds whatever secrets the program had.
  if (stats.mode & 0o077) chmodSync(folder, 0o700);
  return new AtomicFile(cachePath(name));
}

/** Keeps `chunks`, joined, under `name`. A full or read-only disk only means that they are not kept. */
export function writeCached(name: string, ...chunks: Uint8Array[]): void {
  if (chunks.reduce((total, { length }) => total + length, 0) > cacheLimit()) return;
  let file: AtomicFile | undefined;
  try {
    file = beginCached(name);
    let position = 0;
    for (const chunk of chunks) {
      file.write(chunk, position);
      position += chunk.length;
    }
    file.commit();
    trimCache(file.path);
  } catch {
    file?.discard();
  }
}

/** Deletes abandoned files, then the least recently used ones other than `keep` until the cache is within its limit. */
export function trimCache(keep?: string): void {
  const files = readdirSync(cacheFolder()).flatMap((name) => {
    const path = join(cacheFolder(), name);
    const stats = statSync(path, { throwIfNoEntry: false });
    return stats?.isFile() ? [{ path, usedAt: stats.mtimeMs, room: Math.min(stats.size, stats.blocks * 512) }] : [];
  });
  let excess = files.reduce((total, { room }) => total + room, 0) - cacheLimit();
  for (const { path, usedAt, room } of files.sort((a, b) => a.usedAt - b.usedAt)) {
    const unwanted = path.endsWith(PARTIAL_SUFFIX) ? Date.now() - usedAt > ABANDONED_AFTER_MS : excess > 0;
    if (unwanted && path !== keep && remove(path)) excess -= room;
  }
}

function isOurs({ uid }: { uid: number }): boolean {
  return uid === (process.getuid?.() ?? uid);
}

/** Windows refuses to delete a file that another session has open. */
function remove(path: string): boolean {
  try {
    rmSync(path, { force: true });
    return true;
  } catch {
    return false;
  }
}
