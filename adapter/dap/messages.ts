// What the extension and the adapter say to each other beyond standard DAP. Types only: webviews import this file.
import type { PeripheralRequests } from '../peripherals/rows';
import type { BoardRequests } from '../targets/board';
import type { ArrayPart, ArrayShape, Bin, Findings } from '../values/arrays/shape';

export type { BoardInput, BoardState, PinState } from '../targets/board';

/** Corescope's own requests, by command. */
export interface CustomRequests extends BoardRequests, PeripheralRequests {
  /** Everything that the register view draws for one frame, or for the innermost frame of the thread. */
  'corescope/registers': { arguments: { threadId: number; frameId?: number }; body: RegisterSnapshot };
  /** The shape of a numeric array. A pointer has none until `lengths` are given. */
  'corescope/array': { arguments: ArraySource; body: { type: string; shape?: ArrayShape; elementType?: string } };
  /** The text of a part's elements, with the last dimension varying fastest. */
  'corescope/arrayElements': { arguments: ArraySource & { part: ArrayPart }; body: { texts: string[] } };
  /** Scans a part for a moment. While there is a `next`, the same request with the `scanId` goes on. */
  'corescope/arrayScan': {
    arguments: ArraySource & { part: ArrayPart; bins: readonly number[]; scanId?: number };
    body: Findings & { scanId: number; bins: readonly Bin[] };
  };
  /** Writes the stopped target as an ELF core. */
  'corescope/saveCore': { arguments: { path: string }; body: undefined };
  /** Starts recording at this stop, so that Step Back works. */
  'corescope/record': { arguments: Record<string, never>; body: undefined };
  /** Adds a pair to `sourceMap` for the rest of this session, and invalidates the stacks. */
  'corescope/mapSource': { arguments: { from: string; to: string }; body: undefined };
  /** Has the editor select a thread of a dump, in the frame at `level` or else in the one that it would open. */
  'corescope/showFrame': { arguments: { threadId: number; level?: number }; body: undefined };
  /** Chooses the base of integers in requests that name no format, and invalidates the variables. */
  'corescope/setFormat': { arguments: { hex: boolean }; body: undefined };
}

export interface ArraySource {
  readonly expression: string;
  /** Expressions: the dimensions of what a pointer leads to, or those into which a flat array is folded. */
  readonly lengths?: readonly string[];
  readonly frameId?: number;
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
  /** The bytes of the lane whose access stopped the thread, from the least significant. */
  readonly faultingLane?: { readonly offset: number; readonly size: number };
}

export interface ScalarRegister {
  readonly name: string;
  /** Absent when it is not known; `detail` then says why. */
  readonly value?: string;
  /** Decoded flags, the symbol at an address, or the value in decimal. */
  readonly detail?: string;
  readonly variables?: readonly HeldVariable[];
}

export type * from '../peripherals/rows';
export type * from '../values/arrays/shape';

/** The crash overview draws what `corescope report --json` prints. */
export type * from '../report/crash-report';
export type * from '../report/many/cores-report';
