import type { RegisterDescription } from '../registers/description';
import type { RegisterImage, RegisterSet } from '../registers/register-set';
import type { RegisterValues } from '../registers/register-values';

export interface NoteKind {
  readonly owner: string;
  readonly type: number;
}

/** A register set that a note of a core holds, once for each thread. */
export interface NoteSet extends NoteKind {
  readonly set: RegisterSet;
}

/** A note to be written by collecting through its set. */
export interface SavedNote extends NoteSet {
  /** Fills in what is not a register, such as a header. */
  readonly finish?: (body: Uint8Array) => void;
}

/** The notes of one thread in a core. */
export interface ThreadNotes {
  /** `pr_reg` of `NT_PRSTATUS`. */
  readonly general: RegisterImage;
  /** `AT_HWCAP`: the kernel's bits for what the CPU can do. */
  readonly capabilities?: bigint;
  /** The body of the thread's note. */
  find(kind: NoteKind): Uint8Array | undefined;
  /** The body of a note that the core has once for all threads. */
  findShared(kind: NoteKind): Uint8Array | undefined;
  /** The images of those notes that the thread has. Warns of each that has the wrong size. */
  images(...sets: NoteSet[]): RegisterImage[];
  warn(problem: string): void;
}

export interface ThreadRegisters {
  readonly description: RegisterDescription;
  /** A later image is laid over an earlier one. */
  readonly images: readonly RegisterImage[];
}

/** The size in bytes of each register that a stub or a dump has, by our name for it. */
export type OfferedRegisters = ReadonlyMap<string, number>;

/** On a CPU that checks a tag in each pointer against one that the memory has. */
export interface TagRules {
  /** `p_type` of the segments that hold the tags. */
  readonly segmentType: number;
  /** How many bytes share a tag. */
  readonly granule: bigint;
  readonly pointerTag: (pointer: bigint) => number;
}

/** The registers of a CPU, and the notes that hold them in a core. */
export interface CoreLayout {
  /**
   * The description that has room for what is offered: `z0` brings SVE at that length, `ymm0h` AVX, `xpsr` Arm's
   * M profile. The same shape always gives the same object.
   */
  describe(offered: OfferedRegisters): RegisterDescription;
  /** Every register that some variant of the CPU has, at its largest size. */
  fullest(): RegisterDescription;
  /** `pr_reg` of `NT_PRSTATUS`. */
  general(): RegisterSet;
  /** What a thread's notes hold, `notes.general` included. */
  readNotes(notes: ThreadNotes): ThreadRegisters;
  /** The notes that follow `NT_PRSTATUS` when a thread is saved. */
  notesToSave(registers: RegisterValues): SavedNote[];
  /** The address that a pointer leads to, on a CPU that ignores some of its bits. */
  readonly untag?: (pointer: bigint) => bigint;
  readonly tags?: TagRules;
}
