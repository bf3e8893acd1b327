import { contextImages } from '../../arch/minidump-contexts';
import { lazy } from '../../base/lazy';
import { cacheOfImages } from '../../registers/transfer';
import type { Thread } from '../target';
import type { Exception } from './exception';
import { readSavedRange, type SavedRange } from './memory';
import { type Location, type MinidumpFile, readLocation } from './minidump-file';
import type { System } from './system';

const THREAD_SIZE = 48;
const THREAD_NAME_SIZE = 12;
/** More than any CONTEXT record. */
const MAX_CONTEXT_SIZE = 4096;
const MAX_NAME_LENGTH = 256;
const HAS_REQUESTING_THREAD = 2;

export interface ListedThread {
  readonly id: number;
  readonly stack?: SavedRange;
  readonly context: Location;
}

/** The one that crashed or asked for the dump comes first, with its registers at that moment. */
export function listThreads(file: MinidumpFile, exception: Exception | undefined): ListedThread[] {
  // MINIDUMP_THREAD
  const listed = file
    .list('thread list', THREAD_SIZE)
    .map((entry) => ({ id: entry.u32(), stack: readSavedRange(entry.seek(24)), context: readLocation(entry) }));
  for (const { context } of listed) file.expect(context);
  // MDRawBreakpadInfo
  const requester = file.read('Breakpad information', (cursor) =>
    cursor.u32() & HAS_REQUESTING_THREAD ? cursor.seek(8).u32() : undefined,
  );
  const first = listed.find(({ id }) => id === (exception?.threadId ?? requester));
  const others = listed.filter((thread) => thread !== first);
  if (exception && file.bytes(contextPart(exception.context)).length > 0)
    return [{ ...first, id: exception.threadId, context: exception.context }, ...others];
  return first ? [first, ...others] : others;
}

function contextPart({ offset, size }: Location): Location {
  return { offset, size: Math.min(size, MAX_CONTEXT_SIZE) };
}

export function threadsOf(
  file: MinidumpFile,
  listed: readonly ListedThread[],
  { cpu, architecture }: System,
): Thread[] {
  // MINIDUMP_THREAD_NAME
  const nameOffsets = new Map(
    file.list('thread names', THREAD_NAME_SIZE).map((entry) => [entry.u32(), entry.number(8)]),
  );
  const description = architecture.core.describe(new Map());
  const usedIds = new Set([0]);
  let spareId = 1;
  return listed.map(({ id: own, context }) => {
    let id = own;
    while (usedIds.has(id) || id >= 2 ** 31) id = spareId++;
    usedIds.add(id);
    const nameOffset = nameOffsets.get(own);
    return {
      id,
      name: nameOffset ? file.string(nameOffset).slice(0, MAX_NAME_LENGTH) || undefined : undefined,
      registers: lazy(() => cacheOfImages(description, contextImages(cpu, file.bytes(contextPart(context))))),
    };
  });
}
