import type { NoteKind } from '../../arch/core-layout';
import { NT_PRFPREG } from '../../arch/linux/notes';
import { FormatError } from '../../base/errors';
import type { ElfFile } from '../../elf/elf-file';
import { SegmentType } from '../../elf/headers';
import { type Note, parseNotes } from '../../elf/notes';
import { NT_PRSTATUS, sameKind } from './process-notes';

/** Room for 100,000 threads with AMX. */
const MAX_NOTE_BYTES = 2 ** 30 + 2 ** 28;

/** Reads every note. Those of a core are padded to 4 bytes, whatever their segment's alignment says. */
export function readCoreNotes(core: ElfFile, warn?: (problem: string) => void): Note[] {
  const segments = core.segments().filter(({ type }) => type === SegmentType.note);
  const total = segments.reduce(
    (sum, { offset, fileSize }) => sum + Math.max(Math.min(fileSize, core.source.size - offset), 0),
    0,
  );
  if (total > MAX_NOTE_BYTES) throw new FormatError(core.name, 'the notes are over the limit of 1.25 GiB');
  if (total > core.source.size) throw new FormatError(core.name, 'the note segments overlap');
  const onDamage = (unread: number) =>
    warn?.(`the last ${unread} bytes of its notes are damaged, so threads and registers may be missing`);
  return segments.flatMap(({ offset, fileSize }) => {
    const bytes = core.source.read(offset, fileSize);
    // A core that is cut short has a warning of its own.
    return parseNotes(bytes, core.header.byteOrder, core.name, 4, bytes.length === fileSize ? onDamage : undefined);
  });
}

export function findNote(notes: readonly Note[], kind: NoteKind): Uint8Array | undefined {
  return notes.find((note) => sameKind(note, kind))?.body;
}

/** Each NT_PRSTATUS starts the notes of a thread. Those before the first one are the first thread's too, but its own come first. */
export function notesByThread(notes: readonly Note[]): Note[][] {
  const groups: Note[][] = [[]];
  for (const note of notes) {
    if (sameKind(note, NT_PRSTATUS)) groups.push([]);
    groups[groups.length - 1].push(note);
  }
  const [leading, first = [], ...others] = groups;
  return [[...first, ...leading], ...others];
}

/** How many threads have floating-point registers in the notes, and no NT_PRSTATUS. */
export function lostThreads(notes: readonly Note[]): number {
  const count = (kind: NoteKind) => notes.filter((note) => sameKind(note, kind)).length;
  return Math.max(count(NT_PRFPREG) - count(NT_PRSTATUS), 0);
}
