import type { Architecture } from '../../arch/architecture';
import type { NoteKind, NoteSet, ThreadNotes } from '../../arch/core-layout';
import { lazy, remembered } from '../../base/lazy';
import type { DataModel } from '../../binary/integers';
import type { Note } from '../../elf/notes';
import type { RegisterCache } from '../../registers/cache';
import type { RegisterDescription } from '../../registers/description';
import { type RegisterImage, type RegisterSet, sizeProblem } from '../../registers/register-set';
import { cacheOfImages } from '../../registers/transfer';
import { AuxTag, parseAuxiliaryVector } from '../linux/auxv';
import { linuxSignal, parseSiginfo } from '../linux/signals';
import type { Signal, Thread } from '../target';
import { findNote, notesByThread } from './core-notes';
import { NT_AUXV, NT_PRSTATUS, NT_SIGINFO, parseStatus, sameKind, statusSize } from './process-notes';
import { forgetUnknownRegisters, UNKNOWN_REGISTERS } from './unknown-registers';
import { type UserSets, widenedDescription } from './user-sets';

const NOTHING = new Uint8Array(0);

export interface CoreThread extends Thread {
  signal(): Signal | undefined;
}

/** Makes the threads of one core from its notes. */
export class ThreadReader {
  private readonly sharedNotes = new Map<string, Note[]>();
  private readonly descriptions = new Map<RegisterDescription, RegisterDescription>();

  constructor(
    private readonly notes: readonly Note[],
    /** Of the core file, which for a 16-bit CPU is not the architecture's. */
    private readonly model: DataModel,
    private readonly architecture: Architecture,
    private readonly user: UserSets,
    private readonly warn: (problem: string) => void,
  ) {}

  /** In the core's order, which starts with the thread that took the signal. Empty when no note holds registers. */
  threads(): CoreThread[] {
    const hasRegisters = [NT_PRSTATUS, ...this.user.noteSets].some((kind) => findNote(this.notes, kind));
    if (!hasRegisters && !this.user.hasOtherSets) return [];
    const usedIds = new Set([0]);
    let spareId = 1;
    return notesByThread(this.notes).map((own, index) => {
      const status = parseStatus(findNote(own, NT_PRSTATUS) ?? NOTHING, this.model);
      let id = status.id;
      while (usedIds.has(id) || id >= 2 ** 31) id = spareId++;
      usedIds.add(id);
      return {
        id,
        registers: lazy(() => this.registers(own, status.registers, index === 0)),
        signal: () => this.signal(own, status.signal),
      };
    });
  }

  private signal(own: readonly Note[], number: number): Signal | undefined {
    const { signals } = this.architecture;
    const plain = linuxSignal(number, signals);
    // That is how `gcore` stops a process. It is never why a core was written.
    if (number === 0 || plain.name === 'SIGSTOP') return undefined;
    const detailed = parseSiginfo(findNote(own, NT_SIGINFO) ?? NOTHING, { ...this.model, signals });
    return detailed?.number === number ? detailed : plain;
  }

  private registers(own: readonly Note[], general: Uint8Array, isFirst: boolean): RegisterCache {
    const layout = this.architecture.core;
    const notes: ThreadNotes = {
      general: this.generalImage(own, general),
      capabilities: this.auxv().get(AuxTag.capabilities),
      find: (kind) => findNote(own, kind),
      findShared: (kind) => this.allOf(kind).at(0)?.body,
      images: (...sets) => sets.flatMap((set) => (this.isReplaced(set) ? [] : this.image(set, findNote(own, set)))),
      warn: this.warn,
    };
    const builtIn = layout.readNotes(notes);
    const added = this.user.noteSets.flatMap((set) => {
      // A note that the core has only once is about the crash, wherever it stands.
      const all = this.allOf(set);
      if (all.length > 1) return this.image(set, findNote(own, set));
      return this.image(set, findNote(isFirst ? all : [], set));
    });
    const description = remembered(this.descriptions, builtIn.description, () =>
      widenedDescription(
        layout,
        builtIn.description,
        this.user.noteSets.map(({ set }) => set),
        this.user.registers,
      ),
    );
    const cache = cacheOfImages(description, [...builtIn.images, ...added]);
    const unknown = findNote(own, UNKNOWN_REGISTERS);
    if (unknown) forgetUnknownRegisters(cache, unknown);
    return cache;
  }

  private generalImage(own: readonly Note[], bytes: Uint8Array): RegisterImage {
    const set = this.architecture.core.general();
    const status = findNote(own, NT_PRSTATUS);
    if (!status || this.isReplaced(NT_PRSTATUS)) return { set, bytes: NOTHING };
    this.checkSize(this.wholeStatus(), status);
    return { set, bytes };
  }

  private readonly auxv = lazy(() => parseAuxiliaryVector(findNote(this.notes, NT_AUXV), this.model));

  private readonly wholeStatus = lazy((): RegisterSet => {
    const set = this.architecture.core.general();
    return { ...set, supplySize: statusSize(this.model, set.supplySize) };
  });

  private image({ set }: NoteSet, bytes: Uint8Array | undefined): RegisterImage[] {
    if (!bytes) return [];
    this.checkSize(set, bytes);
    return [{ set, bytes }];
  }

  private checkSize(set: RegisterSet, { length }: Uint8Array): void {
    const problem = sizeProblem(set, length);
    if (!problem) return;
    const outcome = length < set.supplySize ? 'only the registers that it holds whole are read' : 'the rest is ignored';
    this.warn(`${set.name} ${problem}, so ${outcome}`);
  }

  private isReplaced(kind: NoteKind): boolean {
    return this.user.noteSets.some((set) => sameKind(set, kind));
  }

  private allOf(kind: NoteKind): Note[] {
    return remembered(this.sharedNotes, `${kind.type} ${kind.owner}`, () =>
      this.notes.filter((note) => sameKind(note, kind)),
    );
  }
}
