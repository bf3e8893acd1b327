import { UserError } from '../../base/errors';
import { hex } from '../../base/text';
import type { MemoryTags } from '../../targets/target';
import type { Command, Invocation } from '../command';
import { addressIn, commaSeparated, endIn } from '../operands';

const MAX_GRANULES_SHOWN = 4096n;

function tagsOf({ session }: Invocation): MemoryTags {
  const tags = session.target.memoryTags?.();
  if (!tags) throw new UserError('This target has no memory tags. They are read from AArch64 cores that hold them.');
  return tags;
}

function tagAt(tags: MemoryTags, pointer: bigint): number {
  const tag = tags.at(pointer);
  if (tag === undefined) throw new UserError(`The core has no tag for ${hex(pointer)}.`);
  return tag;
}

function tagCommand(name: string, summary: string, text: (tags: MemoryTags, pointer: bigint) => string): Command {
  return {
    names: [`memory-tag ${name}`],
    usage: 'POINTER',
    summary,
    completes: 'expressions',
    async run(invocation) {
      invocation.print(text(tagsOf(invocation), await addressIn(invocation.operands, invocation.context)));
    },
  };
}

function comparison(tags: MemoryTags, pointer: bigint): string {
  const [own, memory] = [tags.ofPointer(pointer), tagAt(tags, pointer)];
  return own === memory
    ? `The tags of ${hex(pointer)} and of its memory match: ${hex(own)}.`
    : `The tag of ${hex(pointer)} is ${hex(own)}, and its memory's is ${hex(memory)}.`;
}

const memoryTagRead: Command = {
  names: ['memory tag read'],
  usage: 'START [END|+LENGTH]',
  summary: 'Show the tag of each granule in a range',
  completes: 'expressions',
  async run(invocation) {
    const { context, operands, print, session } = invocation;
    const tags = tagsOf(invocation);
    const parts = commaSeparated(operands);
    const [from, to = '+1'] = parts.length > 1 ? parts : operands.split(/\s+(?=\S+$)(?<![-+*]\s+)/);
    const plain = (address: bigint) => session.target.architecture.core.untag?.(address) ?? address;
    const pointer = await addressIn(from, context);
    const [start, end] = [
      plain(pointer),
      plain(to.startsWith('+') ? await endIn(to, pointer, context) : await addressIn(to, context)),
    ];
    if (end <= start) throw new UserError('The range is empty.');
    if (end - start > MAX_GRANULES_SHOWN * tags.granule)
      throw new UserError(`At most ${MAX_GRANULES_SHOWN} tags are shown at once.`);
    const own = tags.ofPointer(pointer);
    print(`The pointer's tag is ${hex(own)}.`);
    for (let granule = start - (start % tags.granule); granule < end; granule += tags.granule) {
      const tag = tagAt(tags, granule);
      print(`[${hex(granule)}, ${hex(granule + tags.granule)}): ${hex(tag)}${tag === own ? '' : ' (mismatch)'}`);
    }
  },
};

export const memoryTagCommands: readonly Command[] = [
  tagCommand('check', "Compare a pointer's tag with its memory's", comparison),
  tagCommand('print-allocation-tag', 'Show the tag of the memory at a pointer', (tags, pointer) =>
    hex(tagAt(tags, pointer)),
  ),
  tagCommand('print-logical-tag', "Show a pointer's own tag", (tags, pointer) => hex(tags.ofPointer(pointer))),
  memoryTagRead,
];
