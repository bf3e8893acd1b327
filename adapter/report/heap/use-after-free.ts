// A fault on a value that was read out of a freed block, or on the block itself.
import { counted, hex, printable } from '../../base/text';
import { Allocator } from '../../heap/allocator';
import { type Block, listText } from '../../heap/block';
import { FreedBlocks } from '../../heap/freed-blocks';
import { faultingPointer } from '../expression/faulting-pointer';
import type { Discovery, Inquiry } from '../finders';

const MAX_LISTED_CHUNKS = 100_000;

const PROOFS = {
  tcache: 'That list of freed blocks leads to it.',
  fastbin: 'That list of freed blocks leads to it.',
  bin: 'Its neighbours in that list link to it, and the next block marks it as free.',
  top: 'That memory was given out before, and has been merged back.',
};

function evidenceFor(name: string, value: bigint, block: Block): string[] {
  const offset = Number(value - block.address);
  const place = offset === 0 ? 'the start of' : `${counted(offset, 'byte')} into`;
  return [
    `${name} is ${hex(value)}, ${place} ${block.size} bytes of free memory in ${listText(block)}.`,
    PROOFS[block.list ?? 'bin'],
  ];
}

export async function findUseAfterFree(inquiry: Inquiry): Promise<Discovery[]> {
  const { dump, verdict } = inquiry;
  const { threads } = dump;
  const pointer = threads && (await faultingPointer(inquiry));
  if (!threads || !pointer) return [];
  const { expression, value, use, through, culprit } = pointer;
  // An access through a freed pointer faults only for another reason, such as a wild index.
  const suspects = use === 'jump' && expression && value ? [...through, { expression, value }] : through;
  const allocator = suspects.length > 0 ? Allocator.of({ ...dump, threads }) : undefined;
  const freed = allocator && new FreedBlocks(allocator, MAX_LISTED_CHUNKS);
  // What is read from a freed block is often malloc's own link to another, so the outermost is the stale one.
  for (const suspect of suspects.toReversed()) {
    const block = freed?.at(suspect.value);
    if (!block) continue;
    const name = `\`${printable(suspect.expression)}\``;
    const clause = `${name} points to a block that has been freed`;
    return [
      {
        kind: 'use-after-free',
        summary: `This is a use after free: ${clause}.`,
        evidence: evidenceFor(name, suspect.value, block),
        frame: culprit?.level,
        expression: printable(suspect.expression),
        address: hex(suspect.value),
        block: { address: hex(block.address), size: Number(block.size), isFree: true },
        revision: { detail: `${verdict.detail ? `${verdict.detail}, and ` : ''}${clause} (a use after free)` },
      },
    ];
  }
  return [];
}
