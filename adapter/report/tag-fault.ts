// Both tags of a failed tag check, and the runs of memory that have them. Tags repeat, so a run is no more than that.
import type { AddressRange } from '../base/search';
import { counted, hex } from '../base/text';
import type { MemoryTags } from '../targets/target';
import type { Discovery, Inquiry } from './finders';

const MAX_GRANULES = 1 << 20;
/** An allocator's header or a small neighbour may lie between a block and the access that left it. */
const NEIGHBOUR_GRANULES = 4n;

/** The granules around this one that have its tag. Nothing if they are too many to count. */
function runAt(tags: MemoryTags, granule: bigint): AddressRange | undefined {
  const tag = tags.at(granule);
  let [start, end, budget] = [granule, granule + tags.granule, MAX_GRANULES];
  for (; budget > 0 && tags.at(start - tags.granule) === tag; budget--) start -= tags.granule;
  for (; budget > 0 && tags.at(end) === tag; budget--) end += tags.granule;
  return budget > 0 ? { start, end } : undefined;
}

/** The nearest run with this tag. */
function runNear(tags: MemoryTags, granule: bigint, tag: number): AddressRange | undefined {
  for (let distance = tags.granule; distance <= NEIGHBOUR_GRANULES * tags.granule; distance += tags.granule) {
    const found = [granule - distance, granule + distance].find((address) => tags.at(address) === tag);
    if (found !== undefined) return runAt(tags, found);
  }
  return undefined;
}

const extent = ({ start, end }: AddressRange) => `the ${end - start} bytes from ${hex(start)} to ${hex(end)}`;

function relation(address: bigint, { start, end }: AddressRange): string {
  if (address < start) return `${counted(Number(start - address), 'byte')} before`;
  return address === end ? 'just past' : `${counted(Number(address - end), 'byte')} past`;
}

export function findTags({ dump, fault }: Inquiry): Discovery[] {
  const [pointer, tags] = [fault?.signal.address, dump.memoryTags?.()];
  const memoryTag = pointer === undefined ? undefined : tags?.at(pointer);
  if (!fault || pointer === undefined || !tags || memoryTag === undefined) return [];
  const address = dump.architecture.core.untag?.(pointer) ?? pointer;
  const pointerTag = tags.ofPointer(pointer);
  // Linux hides the tag from a handler, so there it may have been lost and not be zero.
  const isKnown = pointerTag !== 0 || fault.signal === dump.signal;
  if (pointerTag === memoryTag && isKnown) return [];
  const granule = address - (address % tags.granule);
  const run = runAt(tags, granule);
  // Zero is the tag of all that was never given one.
  const own = pointerTag === 0 ? undefined : runNear(tags, granule, pointerTag);
  const block = own ?? run;
  const both = `${isKnown ? `pointer's tag is ${hex(pointerTag)}, and the ` : ''}memory's ${isKnown ? '' : 'tag '}is ${hex(memoryTag)}`;
  return [
    {
      kind: 'memory-tag',
      summary: own
        ? `The access is ${relation(address, own)} ${extent(own)}, which have the pointer's tag.`
        : `The access is in ${run ? extent(run) : 'memory'} with another tag.`,
      evidence: [
        ...(isKnown ? [`The pointer is ${hex(pointer, 8)}.`] : []),
        `The core has tag ${hex(memoryTag)} for ${run ? extent(run) : hex(address)}.`,
      ],
      address: hex(address),
      block: block && { address: hex(block.start), size: Number(block.end - block.start) },
      tags: { pointer: isKnown ? pointerTag : undefined, memory: memoryTag },
      revision: { detail: `at ${hex(address)}, the ${both}` },
    },
  ];
}
