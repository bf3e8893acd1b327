import type { NoteKind, SavedNote } from '../../arch/core-layout';
import { byStart } from '../../base/search';
import type { DataModel } from '../../binary/integers';
import { loadSegments } from '../../elf/segments';
import type { RegisterCache } from '../../registers/cache';
import { collect } from '../../registers/transfer';
import { VDSO } from '../linux/image-scanner';
import type { FileMapping } from '../linux/regions';
import { encodeSiginfo } from '../linux/signals';
import type { Signal, Target, Thread } from '../target';
import type { NoteToWrite } from './core-writer';
import {
  encodeFileMappings,
  encodeProcessInfo,
  encodeStatus,
  NT_AUXV,
  NT_FILE,
  NT_PRPSINFO,
  NT_PRSTATUS,
  NT_SIGINFO,
  sameKind,
  statusSize,
} from './process-notes';
import { listUnknownRegisters, UNKNOWN_REGISTERS } from './unknown-registers';
import type { UserSets } from './user-sets';

function noteOf({ owner, type }: NoteKind, body: Uint8Array | undefined): NoteToWrite[] {
  return body?.length ? [{ owner, type, body }] : [];
}

/** Gives no note when none of the set's registers is known. */
function collectNote(note: SavedNote, registers: RegisterCache): NoteToWrite[] {
  const body = new Uint8Array(note.set.collectSize);
  const unknown = collect(note.set, body, registers);
  const named = note.set.slots.flatMap(({ register }) => register ?? []);
  if (named.length > 0 && unknown.length === named.filter((name) => registers.description.find(name)).length) return [];
  note.finish?.(body);
  return noteOf(note, body);
}

export function threadNotes(
  target: Target,
  thread: Thread,
  signal: Signal | undefined,
  model: DataModel,
  user: UserSets,
): NoteToWrite[] {
  const layout = target.architecture.core;
  const registers = thread.registers();
  const general = new Uint8Array(layout.general().collectSize);
  const ownStatus = user.noteSets.find((set) => sameKind(set, NT_PRSTATUS))?.set;
  if (!ownStatus) collect(layout.general(), general, registers);
  const status = new Uint8Array(ownStatus?.collectSize ?? statusSize(model, general.length));
  status.set(
    encodeStatus({ id: thread.id, signal: signal?.number ?? 0, registers: general }, model).subarray(0, status.length),
  );
  if (ownStatus) collect(ownStatus, status, registers);

  const builtIn = layout.notesToSave(registers).filter((note) => !user.noteSets.some((set) => sameKind(set, note)));
  const added = user.noteSets.filter((set) => !sameKind(set, NT_PRSTATUS));
  return [
    ...noteOf(NT_PRSTATUS, status),
    ...[...builtIn, ...added].flatMap((note) => collectNote(note, registers)),
    ...noteOf(NT_SIGINFO, signal && encodeSiginfo(signal, { ...model, signals: target.architecture.signals })),
    ...noteOf(UNKNOWN_REGISTERS, listUnknownRegisters(registers)),
  ];
}

/** From the regions, or where they name no files, from the segments of the modules. */
function fileMappingsOf(target: Target): FileMapping[] {
  const named = target.regions().flatMap(({ start, end, file }) => (file ? { start, end, file } : []));
  if (named.length > 0) return named;
  const implied = target.modules.all.flatMap(({ path, bias, loaded: { held, file = held } }) =>
    (file && path !== VDSO ? loadSegments(file) : []).flatMap(({ address, offset, fileSize }) =>
      fileSize > 0 ? { start: address + bias, end: address + bias + BigInt(fileSize), file: { path, offset } } : [],
    ),
  );
  return implied.sort(byStart);
}

export function processNotes(target: Target, model: DataModel): NoteToWrite[] {
  return [
    ...noteOf(NT_PRPSINFO, encodeProcessInfo(target.process, model)),
    ...noteOf(NT_AUXV, target.process.auxiliaryVector),
    ...noteOf(NT_FILE, encodeFileMappings(fileMappingsOf(target), model)),
  ];
}
