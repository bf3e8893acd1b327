import { printable } from '../../base/text';
import { Unknown } from '../../base/unknown';
import type { ByteSource } from '../../binary/byte-source';
import type { Memory } from '../../binary/memory';
import { readInteger } from '../../registers/register-values';
import { lastName } from '../../symbols/files/host-paths';
import { Modules } from '../../symbols/modules';
import { CoreMemory } from '../core/core-memory';
import type { DumpContext } from '../dump/readers';
import type { Dump, Target, Thread } from '../target';
import { readException, signalOf } from './exception';
import { loadImages } from './images';
import { readRegions, savedExtents } from './memory';
import { MinidumpFile } from './minidump-file';
import { listModules } from './module-list';
import { readProcess, readSystem } from './system';
import { listThreads, threadsOf } from './threads';

/** Opens a minidump, as Breakpad, Crashpad, LLDB and Windows write them. */
export function openMinidump(source: ByteSource, context: DumpContext): Dump {
  const { finder, reporter } = context;
  const warn = (problem: string) => reporter.warn(printable(`${source.name}: ${problem}.`));
  const file = new MinidumpFile(source, warn);
  const system = readSystem(file);
  const { architecture } = system;
  const exception = readException(file, system);
  const listed = listThreads(file, exception);
  if (listed.length === 0) throw file.lacks('threads');
  const listedModules = listModules(file);
  const process = readProcess(file, system, lastName(listedModules.at(0)?.path ?? ''));
  const regions = readRegions(file);
  const extents = savedExtents(
    file,
    listed.flatMap(({ stack }) => stack ?? []),
  );
  const ownThreads = threadsOf(file, listed, system);
  if (file.truncation) warn(`${file.truncation}, so some of it is missing`);
  if (system.family !== 'linux')
    warn(`it is from ${system.name}, so it gives stacks and registers, and its variables are not supported`);

  const saved = new CoreMemory({ extents }, architecture, regions, finder);
  const modules = new Modules(finder, reporter);
  for (const image of loadImages(listedModules, system, { memory: saved, regions, finder, warn }, reporter))
    modules.add(image);
  const memory = regions.length > 0 ? saved : withoutMap(saved);
  const threads = withUserSets(ownThreads, { architecture, memory, modules }, context);
  const pc = readInteger(threads[0].registers(), 'pc');
  return {
    architecture,
    process,
    memory,
    modules,
    faultingThread: threads[0],
    signal: exception && signalOf(exception, system, pc instanceof Unknown ? undefined : pc),
    threads: () => threads,
    regions: () => regions,
    close() {
      source.close();
      finder.close();
    },
  };
}

/** With no map, nothing shows that an address was not mapped. */
function withoutMap(memory: Memory): Memory {
  return {
    byteOrder: memory.byteOrder,
    wordSize: memory.wordSize,
    read: (address, length) => memory.read(address, length),
    whyMissing: (address) => new Unknown('not in the core', address),
  };
}

function withUserSets(
  threads: Thread[],
  target: Pick<Target, 'architecture' | 'memory' | 'modules'>,
  { settings: { regsets = [] }, reporter }: DumpContext,
): Thread[] {
  if (regsets.length === 0) return threads;
  const { loadRegsets } = require('../../regset-lang/load') as typeof import('../../regset-lang/load');
  const { threadsWithSets } = require('../core/set-threads') as typeof import('../core/set-threads');
  const sets = loadRegsets(regsets, target.architecture, reporter).filter(({ origin }) => origin.kind !== 'note');
  return threadsWithSets(sets, target, reporter, threads, threads[0]);
}
