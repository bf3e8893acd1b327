// A core has a segment of tags for each mapping that has them, two to a byte with the first in the low bits (the
// kernel's memory-tagging-extension.rst, "Core dump support").
import type { CoreLayout } from '../../arch/core-layout';
import { byStart, rangeAt } from '../../base/search';
import type { ElfFile } from '../../elf/elf-file';
import type { MemoryTags } from '../target';

export function tagsOf(core: ElfFile, { tags, untag }: CoreLayout): MemoryTags | undefined {
  if (!tags || !untag) return undefined;
  const { segmentType, granule, pointerTag } = tags;
  const segments = core
    .segments()
    .filter(({ type }) => type === segmentType)
    .map(({ address, memorySize, offset, fileSize }) => ({
      start: address,
      end: address + memorySize,
      offset,
      fileSize,
    }))
    .sort(byStart);
  if (segments.length === 0) return undefined;
  return {
    granule,
    ofPointer: pointerTag,
    at(pointer) {
      const address = untag(pointer);
      const segment = rangeAt(segments, address);
      if (!segment) return undefined;
      const index = Number((address - segment.start) / granule);
      const offset = Math.floor(index / 2);
      const isHeld = offset < segment.fileSize && segment.offset + offset < core.source.size;
      return isHeld ? (core.source.read(segment.offset + offset, 1)[0] >> ((index % 2) * 4)) & 0xf : undefined;
    },
  };
}
