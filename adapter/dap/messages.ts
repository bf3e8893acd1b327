// What the extension and the adapter say to each other beyond standard DAP. Types only: webviews import this file.

/** Corescope's own requests, by command. */
export interface CustomRequests {
  /** Everything that the register view draws for one frame, or for the innermost frame of the thread. */
  'corescope/registers': { arguments: { threadId: number; frameId?: number }; body: RegisterSnapshot };
  /** Writes the stopped target as an ELF core. */
  'corescope/saveCore': { arguments: { path: string }; body: undefined };
  /** Starts recording at this stop, so that Step Back works. */
  'corescope/record': { arguments: Record<string, never>; body: undefined };
  /** Adds a pair to `sourceMap` for the rest of this session, and invalidates the stacks. */
  'corescope/mapSource': { arguments: { from: string; to: string }; body: undefined };
  /** Chooses the base of integers in requests that name no format, and invalidates the variables. */
  'corescope/setFormat': { arguments: { hex: boolean }; body: undefined };
}

export interface RegisterSnapshot {
  readonly threadId: number;
  /** False in a caller, where most registers were not saved. */
  readonly innermost: boolean;
  readonly writable: boolean;
  /** `big` where lane 0 is the most significant. */
  readonly laneOrder: 'little' | 'big';
  /** Of the widest vector register, in bits. */
  readonly vectorLength?: number;
  /** Absent on a CPU that has no streaming mode. */
  readonly streaming?: boolean;
  readonly instruction?: CurrentInstruction;
  /** Such as `loop.c:17`, or the function's name where there is no line. */
  readonly place?: string;
  /** What the names of the vectors that the code here uses start with, such as `ymm`. */
  readonly bank?: string;
  /** The function computes on lanes, or has a vector variable in a register. */
  readonly usesVectors: boolean;
  readonly wide: readonly WideRegister[];
  readonly scalars: readonly ScalarRegister[];
}

/** The instruction at the frame's PC. */
export interface CurrentInstruction {
  readonly text: string;
  /** The registers that it names, then those that overlap them. */
  readonly registers: readonly string[];
  /** In bytes. */
  readonly elementSize?: number;
  readonly elementKind?: 'float' | 'bfloat' | 'signed' | 'unsigned';
  readonly predicate?: string;
}

/** A variable, or a part of one, that a register holds. */
export interface HeldVariable {
  readonly name: string;
  /** It lives in memory, and the register has the same bytes. */
  readonly isCopy?: boolean;
}

/** What the program takes a register's lanes for. */
export interface LaneReading {
  /** In bytes. */
  readonly size: number;
  readonly kind?: CurrentInstruction['elementKind'];
  readonly from: 'variable' | 'instruction' | 'nearby';
  /** The variable's name, or the instruction. */
  readonly evidence: string;
}

/** A register that is drawn as lanes. */
export interface WideRegister {
  readonly name: string;
  /** A predicate has a bit for each byte of a vector; a mask has one for each lane. */
  readonly role: 'vector' | 'predicate' | 'mask' | 'matrix';
  /** In bytes. */
  readonly size: number;
  /** Base64 of the low bytes that are known, least significant first. */
  readonly bytes: string;
  /** Why the rest is not known. */
  readonly unknown?: string;
  /** By lane size in bytes, an expression for its integer lanes, such as `$z5.s.u`. A matrix takes two indexes. */
  readonly laneExpressions: Readonly<Record<number, string>>;
  readonly variables?: readonly HeldVariable[];
  readonly reading?: LaneReading;
}

export interface ScalarRegister {
  readonly name: string;
  /** Absent when it is not known; `detail` then says why. */
  readonly value?: string;
  /** Decoded flags, the symbol at an address, or the value in decimal. */
  readonly detail?: string;
  readonly variables?: readonly HeldVariable[];
}

/** The crash overview draws what `corescope report --json` prints. */
export type * from '../report/crash-report';
