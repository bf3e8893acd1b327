import type { Architecture } from '../../arch/architecture';
import { architectureOf } from '../../arch/cpus';
import type { Reporter } from '../../base/reporter';
import type { ByteSource } from '../../binary/byte-source';
import { loadRegsets, type UserSet } from '../../regset-lang/load';
import type { FileFinder } from '../../symbols/files/file-finder';
import { requireElfCore } from './identify';
import { openCore } from './open-core';
import type { UserSets } from './user-sets';
import type { Dump } from '../target';
import { threadsWithSets } from './set-threads';

/** Opens a core with the register sets of these `.regset` files. The dump owns `source` and `finder`. */
export function openCoreWithSets(
  source: ByteSource,
  regsets: readonly string[],
  finder: FileFinder,
  reporter: Reporter,
): Dump {
  try {
    const sets = loadRegsets(regsets, architectureOf(requireElfCore(source, finder.settings.program)), reporter);
    const core = openCore(source, { finder, reporter, userSets: forNotes(sets) });
    const others = sets.filter(({ origin }) => origin.kind !== 'note');
    const threads = threadsWithSets(others, core, reporter, core.threads(), core.faultingThread);
    return { ...core, threads: () => threads, faultingThread: threads[core.threads().indexOf(core.faultingThread)] };
  } catch (error) {
    source.close();
    finder.close();
    throw error;
  }
}

/** The user's sets as saving a core takes them. */
export function userSetsFor(regsets: readonly string[], architecture: Architecture, reporter: Reporter): UserSets {
  return forNotes(loadRegsets(regsets, architecture, reporter));
}

function forNotes(sets: readonly UserSet[]): UserSets {
  const notes = sets.flatMap(({ origin, set, declared }) =>
    origin.kind === 'note' ? [{ ...origin, set, declared }] : [],
  );
  return {
    noteSets: notes.map(({ owner, type, set }) => ({ owner, type, set })),
    registers: notes.flatMap(({ declared }) => declared),
    hasOtherSets: notes.length < sets.length,
  };
}
