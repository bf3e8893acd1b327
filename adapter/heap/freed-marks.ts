// The mark on a pointer to freed memory, in a dump's variables.
import { lazy } from '../base/lazy';
import { contains, rangeAt } from '../base/search';
import { AuxTag, parseAuxiliaryVector } from '../targets/linux/auxv';
import type { Target } from '../targets/target';

/** Few enough to read in some milliseconds, since the first view of a core waits for them. */
const MAX_LISTED_CHUNKS = 1000;

export function freedMarks(dump: Target): (pointer: bigint) => string | undefined {
  const freed = lazy(() => {
    const { Allocator } = require('./allocator') as typeof import('./allocator');
    const { FreedBlocks } = require('./freed-blocks') as typeof import('./freed-blocks');
    const allocator = Allocator.of(dump);
    return allocator && new FreedBlocks(allocator, MAX_LISTED_CHUNKS);
  });
  const onFirstStack = lazy(() => {
    return parseAuxiliaryVector(dump.process.auxiliaryVector, dump.architecture).get(AuxTag.randomBytes) ?? 0n;
  });
  return (pointer) => {
    const address = dump.architecture.core.untag?.(pointer) ?? pointer;
    if (address === 0n || !dump.process.auxiliaryVector || dump.modules.at(address)) return undefined;
    const region = rangeAt(dump.regions(), address);
    if (!region?.writable || region.file || contains(region, onFirstStack())) return undefined;
    return freed()?.at(address) && '<freed>';
  };
}
