import { UserError } from '../../base/errors';
import type { AddressRange } from '../../base/search';
import { counted, hex } from '../../base/text';
import { Allocator } from '../../heap/allocator';
import { type Block, listText } from '../../heap/block';
import { FreedBlocks } from '../../heap/freed-blocks';
import { Heap, type Tally } from '../../heap/heap';
import { findReferences, type Reference } from '../../heap/references';
import { readInteger } from '../../registers/register-values';
import type { Session } from '../../session/session';
import { words } from '../../values/display/scalar-text';
import { AddressNotes } from '../address-notes';
import type { Command } from '../command';
import { columns } from '../layout';
import { addressIn, commaSeparated, endIn } from '../operands';
import { withProgress } from '../progress';

const USUAL_REFERENCES = 100;
const MAX_LISTED_CHUNKS = 1_000_000;
const NO_HEAP = "The heap of glibc's malloc was not found: the program may use another allocator, or none.";

const heapsOfDumps = new WeakMap<Session, Heap>();

async function heapOf(session: Session): Promise<Heap | undefined> {
  const { target } = session;
  const known = heapsOfDumps.get(session);
  const allocator = known ? undefined : Allocator.of(target);
  if (!allocator) return known;
  const heap = await withProgress(session, 'Reading the heap', (advance) => Heap.read(allocator, advance));
  if (!target.memory.write) heapsOfDumps.set(session, heap);
  return heap;
}

function blockText(block: Block): string {
  const extent = `${block.size} bytes at ${hex(block.address)}`;
  if (block.state === 'free') return `a free block of ${extent}, in ${listText(block)}`;
  if (block.state === 'unknown') return `a block of ${extent}, which may be in use or free`;
  return `a block of ${extent}, in use${block.isMapped ? ', with a mapping of its own' : ''}`;
}

function placeText(address: bigint, block: Block): string {
  const offset = address - block.address;
  if (offset === 0n) return `the start of ${blockText(block)}`;
  return offset < 0n
    ? `in the header of ${blockText(block)}`
    : `${counted(Number(offset), 'byte')} into ${blockText(block)}`;
}

function problemsOf({ arenas, mapped }: Heap): string[] {
  const unread = arenas.flatMap(({ arena, problem }) =>
    problem === undefined ? [] : `The arena at ${hex(arena.address)} cannot be read: ${problem}.`,
  );
  return mapped ? unread : [...unread, 'The blocks that have mappings of their own could not be told apart.'];
}

const untagged = ({ target }: Session, pointer: bigint) => target.architecture.core.untag?.(pointer) ?? pointer;

export const infoHeap: Command = {
  names: ['info heap'],
  usage: '',
  summary: "Check glibc's heap, and count its blocks",
  async run({ session, print }) {
    const heap = await heapOf(session);
    if (!heap) throw new UserError(NO_HEAP);
    const cells = ({ count, bytes }: Tally) => [String(count), String(bytes)];
    const rows = heap.arenas.map(({ arena, problem, inUse, free }) => [
      words(hex(arena.address), arena.isMain && '(main)'),
      String(arena.systemMemory),
      ...(problem === undefined ? [...cells(inUse), ...cells(free)] : ['?', '?', '?', '?']),
    ]);
    if (heap.mapped?.length) {
      const bytes = heap.mapped.reduce((sum, { start, end }) => sum + Number(end - start), 0);
      rows.push(['Own mappings', String(bytes), ...cells({ count: heap.mapped.length, bytes })]);
    }
    for (const line of columns([['Arena', 'Size', 'In use', 'Bytes', 'Free', 'Bytes'], ...rows])) print(line);
    for (const line of problemsOf(heap)) print(line);
    if (!heap.caches.isComplete || heap.caches.brokenSizes.size > 0)
      print(
        'Some lists of freed blocks are damaged or could not be read, so some blocks that count as in use may be free.',
      );
  },
};

export const heapBlock: Command = {
  names: ['heap block', 'malloc_info'],
  usage: 'ADDRESS',
  summary: 'Show the block of the heap that an address is in, and whether it is free',
  completes: 'expressions',
  async run({ operands, context, session, print }) {
    if (!operands) throw new UserError(`Usage: heap block ${heapBlock.usage}`);
    const address = untagged(session, await addressIn(operands, context));
    const heap = await heapOf(session);
    if (!heap) throw new UserError(NO_HEAP);
    // Damage elsewhere in its arena does not undo what a free list shows.
    const block =
      heap.blockAt(address) ??
      (heap.hasGaps ? new FreedBlocks(heap.allocator, MAX_LISTED_CHUNKS).at(address) : undefined);
    if (block) return print(`${hex(address)} is ${placeText(address, block)}.`);
    const place = words(hex(address), new AddressNotes(session).of(address));
    if (!heap.hasGaps) return print(`${place} is in no block of glibc's heap.`);
    print(`${place} is in no block that is known.`);
    for (const line of problemsOf(heap)) print(line);
  },
};

function* registersInto({ target }: Session, { start, end }: AddressRange): Generator<[string, bigint]> {
  for (const [index, thread] of target.threads().entries()) {
    const registers = thread.registers();
    const { registers: all, sp } = registers.description;
    for (const register of all) {
      if (register.group !== sp.group || register.parts || register.type.size !== target.memory.wordSize) continue;
      const word = readInteger(registers, register);
      const value = typeof word === 'bigint' ? (target.architecture.core.untag?.(word) ?? word) : -1n;
      if (value >= start && value < end) yield [`$${register.name} of thread ${index + 1}`, value];
    }
  }
}

export const heapReferences: Command = {
  names: ['heap references', 'heap refs', 'ptr_refs'],
  usage: '[/N] ADDRESS[, END|+LENGTH]',
  summary: 'List the registers and the words of memory that point to an address',
  details: [
    'For an address in a block of the heap, a pointer to any part of the block counts.',
    `N is the most to show, and ${USUAL_REFERENCES} unless it is given.`,
  ],
  completes: 'expressions',
  async run({ operands, modifier, context, session, print }) {
    const parts = commaSeparated(operands);
    if (!operands || parts.length > 2 || !/^\d*$/.test(modifier))
      throw new UserError(`Usage: heap references ${heapReferences.usage}`);
    if (session.target.regions().length === 0) throw new UserError('This target does not say what memory it has.');
    const address = untagged(session, await addressIn(parts[0], context));
    const end = parts.length === 2 ? await endIn(parts[1], address, context) : undefined;
    const heap = await heapOf(session);
    const found = end === undefined ? heap?.blockAt(address) : undefined;
    const block = found?.list === 'top' || address < (found?.address ?? 0n) ? undefined : found;
    const range = block
      ? { start: block.address, end: block.address + block.size }
      : { start: address, end: end ?? address + 1n };
    if (block) print(`${hex(address)} is ${placeText(address, block)}.`);

    const limit = Number(modifier) || USUAL_REFERENCES;
    const notes = new AddressNotes(session);
    let count = 0;
    const show = (holder: string, value: bigint, where = '') => {
      if (++count <= limit) print(words(`${holder} points to ${hex(value)}`, where));
      return count <= limit;
    };
    const showWord = ({ address: holder, value }: Reference) => {
      if (heap?.isOwnLink(holder, value)) return true;
      const within = heap?.blockAt(holder);
      return show(
        words(hex(holder), !within && notes.of(holder)),
        value,
        within && `(from ${placeText(holder, within).replace(/^in /, '')})`,
      );
    };
    for (const [register, value] of registersInto(session, range)) show(register, value);
    const missing = await withProgress(session, 'Searching for pointers', (advance) =>
      findReferences(session.target, range, showWord, advance),
    );
    if (count > limit) print(`There are more than ${limit}. To see more: heap references/${limit * 10} ${operands}`);
    else print(count > 0 ? `${counted(count, 'pointer')} found.` : 'No pointer found.');
    if (missing > 0n) print(`${missing} bytes of writable memory could not be read, and were not searched.`);
  },
};
