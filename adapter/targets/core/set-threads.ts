// Threads whose registers come from the user's sets: those that are not notes, which the core's own reader handles.
import { UserError } from '../../base/errors';
import { lazy, remembered } from '../../base/lazy';
import type { Reporter } from '../../base/reporter';
import { hex, printable } from '../../base/text';
import { FileSource } from '../../binary/file-source';
import { RegisterCache } from '../../registers/cache';
import type { RegisterDescription } from '../../registers/description';
import { type RegisterImage, sizeProblem } from '../../registers/register-set';
import { cacheOfImages, supply } from '../../registers/transfer';
import type { UserSet } from '../../regset-lang/load';
import { widenedDescription } from './user-sets';
import type { Target, Thread } from '../target';

type Inspected = Pick<Target, 'architecture' | 'memory' | 'modules'>;
type FilledSet = UserSet & RegisterImage;

/** The bytes that are there, and what to call them. */
function bytesOf(
  { origin, set }: UserSet,
  { memory, modules }: Inspected,
): { bytes: Uint8Array; size: number; what: string } {
  if (origin.kind === 'file') {
    const source = new FileSource(origin.path);
    const bytes = source.read(origin.offset ?? 0, set.collectSize);
    source.close();
    // A file that is read from an offset holds other things too.
    return { bytes, size: origin.offset === undefined ? source.size : bytes.length, what: origin.path };
  }
  if (origin.kind === 'address') {
    const bytes = memory.read(origin.address, set.collectSize);
    return { bytes, size: bytes.length, what: `the dump at ${hex(origin.address)}` };
  }
  if (origin.kind === 'note') throw new UserError('A note needs an ELF core, given as "coreFile".');
  const symbol = modules.symbolNamed(origin.name);
  if (!symbol) throw new UserError(`The program has no symbol named ${origin.name}.`);
  const { offset = 0 } = origin;
  const address = symbol.address + BigInt(offset);
  const bytes = memory.read(address, Math.max(0, Math.min(set.collectSize, (symbol.size || Infinity) - offset)));
  return { bytes, size: bytes.length, what: `${origin.name} in the dump, at ${hex(address)},` };
}

function filled(user: UserSet, target: Inspected, reporter: Reporter): FilledSet {
  try {
    const { bytes, size, what } = bytesOf(user, target);
    const problem = sizeProblem(user.set, size);
    const outcome =
      size < user.set.supplySize ? 'only the registers that it holds whole are read' : 'the rest is ignored';
    if (problem) reporter.warn(printable(`${user.place}: ${what} ${problem}, so ${outcome}.`));
    return { ...user, bytes };
  } catch (error) {
    throw error instanceof UserError ? new UserError(printable(`${user.place}: ${error.message}`)) : error;
  }
}

function descriptionOf(
  sets: readonly FilledSet[],
  { architecture: { core } }: Inspected,
  base?: RegisterDescription,
): RegisterDescription {
  const own = base ?? core.describe(new Map(sets.flatMap(({ offered }) => [...offered])));
  return widenedDescription(
    core,
    own,
    sets.map(({ set }) => set),
    sets.flatMap(({ declared }) => declared),
  );
}

function laidOver(base: RegisterCache, sets: readonly FilledSet[], target: Inspected): RegisterCache {
  return new RegisterCache(descriptionOf(sets, target, base.description), {
    fetch(raw, cache) {
      const old = base.description.find(raw.name);
      cache.supply(raw, old ? base.knownBytes(old) : new Uint8Array(0));
      for (const { set, bytes } of sets) supply(set, bytes, cache, raw);
    },
  });
}

/**
 * `threads` with the user's sets applied. Those with a `thread` line make threads of their own, and the others are
 * laid over `main`, or make the first thread when there is none.
 */
export function threadsWithSets(
  sets: readonly UserSet[],
  target: Inspected,
  reporter: Reporter,
  threads: readonly Thread[] = [],
  main?: Thread,
): Thread[] {
  const groups = new Map<string | undefined, FilledSet[]>([[undefined, []]]);
  for (const user of sets) remembered(groups, user.thread, () => []).push(filled(user, target, reporter));
  const result = [...threads];
  const usedIds = new Set(threads.map(({ id }) => id));
  let id = 0;
  for (const [name, group] of groups) {
    if (group.length === 0) continue;
    if (name === undefined && main) {
      result[threads.indexOf(main)] = { ...main, registers: lazy(() => laidOver(main.registers(), group, target)) };
      continue;
    }
    while (usedIds.has(++id));
    const registers = lazy(() => cacheOfImages(descriptionOf(group, target), group));
    result.push({ id, name: name ?? group[0].set.name, registers });
  }
  return result;
}
