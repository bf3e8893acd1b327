import type { AddressRange } from '../base/search';
import type { Unknown } from '../base/unknown';
import type { Memory } from '../binary/memory';
import type { ElfFile } from '../elf/elf-file';
import type { RegisterValues } from '../registers/register-values';

/** What a CPU's hooks see of the frame whose caller they are to find. They may throw an `UnknownError` to give up. */
export interface FrameView {
  /** The next instruction to run in this frame, as a plain address. */
  readonly pc: bigint;
  /** After a guess that left the register unknown, the least that it can be. */
  readonly sp: bigint;
  /** True when the frame is waiting for a call to return; false for the innermost frame and for interrupted ones. */
  readonly isInCall: boolean;
  /** In a call: `pc` as it was saved, with any mode bits. */
  readonly returnAddress?: bigint;
  readonly registers: RegisterValues;
  /** Those of the innermost frame. */
  readonly threadRegisters: RegisterValues;
  readonly memory: Memory;
  /** The same object for every frame at this `pc` until the modules change, so that it can key a cache. */
  readonly site: object;
  /** The function that the frame is in, by the symbol table. */
  function(): NamedCode | undefined;
  functionAt(address: bigint): NamedCode | undefined;
  /** Whether debug information shows that the function takes or returns a vector of no fixed length. */
  passesScalableVectors(): boolean;
}

export interface NamedCode extends AddressRange {
  readonly name: string;
  /** `st_other` of its symbol. */
  readonly other: number;
  /** Its symbol has no type, and may be in the middle of a function. */
  readonly isLabel?: boolean;
}

/** Whether it is a run of instructions that LLVM moved out of the functions that have it in common. */
export function isOutlined(code: NamedCode | undefined): boolean {
  return code?.name.startsWith('OUTLINED_FUNCTION_') ?? false;
}

/** Where a caller's register is. */
export type Saved =
  /** In memory. `size` defaults to the register's; a smaller one is zero-extended. */
  | { readonly address: bigint; readonly size?: number }
  /** In this register of the frame that was unwound. */
  | { readonly register: string }
  | { readonly value: bigint }
  | Unknown;

/** The state that a frame returns to. */
export interface Caller {
  /** The canonical frame address of the frame that was unwound, and the caller's `sp` unless `saved` has one. */
  readonly cfa: bigint;
  /**
   * By register name; it must have `pc`. A pseudo-register stands for just its part. A register that is not
   * listed keeps its value when it is `preserved`, and is otherwise not saved.
   */
  readonly saved: Readonly<Record<string, Saved>>;
  /** A signal or an interrupt stopped the caller: its `pc` is not a return address. */
  readonly interrupted?: boolean;
  /** With `interrupted`: the hardware saved only some registers, and all those that are not listed keep their values. */
  readonly keepsOthers?: boolean;
  /** The callee's language has no register that outlasts a call, so those that are not listed are not saved. */
  readonly keepsNone?: boolean;
  /** The result rests on an assumption. Its frame is marked, and the registers that are not listed are not saved. */
  readonly guessed?: boolean;
}

/** Returns nothing when the method does not apply to this frame. */
export type FindCaller = (frame: FrameView) => Caller | undefined;

/** Code, or a magic return address, whose frame is a saved context. */
export interface Trampoline {
  /** `<signal handler called>` */
  readonly name: string;
  readonly restore: FindCaller;
  /** Where only some variants of the CPU have it: whether the thread's is one of them. */
  readonly existsFor?: (registers: RegisterValues) => boolean;
}

/** How a call instruction names its callee: by address, or through a register or memory. */
export type CallTarget = bigint | 'indirect';

/** How Go's runtime lays out frames on a CPU (runtime/asm_*.s, runtime/cgo/asm_*.s and runtime/signal_*.go). */
export interface GoFrameRules {
  /** Absent where a call pushes its return address. */
  readonly link?: {
    readonly register: string;
    /** How much stack the signal handler takes to plant a call. */
    readonly plantedSize: bigint;
    /** From a caller's `sp` to the arguments that it passes on the stack. */
    readonly argumentsOffset: bigint;
  };
  /** Saved below the return address, wherever that is. */
  readonly framePointer?: string;
  /** For a `sigtramp` that makes its frame by hand, as C would. `size` is the one that the function table states. */
  readonly handler?: (sp: bigint, size: bigint) => { readonly callerSp: bigint; readonly returnAddress: bigint };
  readonly cgo?: {
    /** From `sp` in `asmcgocall` to the goroutine, and to the depth of its stack. Releases differ. */
    readonly calls: readonly { readonly goroutine: bigint; readonly depth: bigint }[];
    /** From `sp` in `cgocallback` to the `sp` of the one before it. */
    readonly earlierCallback: bigint;
    /** From the CFA of `crosscall2`, by register. */
    readonly savedForC: Readonly<Record<string, bigint>>;
  };
}

/** What the unwinder needs to know of a CPU. */
export interface FrameRules {
  /** The registers, raw or pseudo, that have the same value after a call. Names that a thread lacks are ignored. */
  readonly preserved: readonly string[];
  /** Registers that belong to the thread and not to a call, such as its thread pointer. They outlast a guess too. */
  readonly threadWide?: readonly string[];
  /** How far the CFA lies above the caller's `sp`, where the two differ. */
  readonly cfaAboveSp?: bigint;
  /** Columns of call frame information that stand for no register that a thread has. */
  readonly ignoredColumns?: readonly number[];
  /** Takes authentication and mode bits off a return address. `registers` are the thread's own. `isCode` decides where they do not. */
  codeAddress?(value: bigint, registers: RegisterValues, isCode?: (address: bigint) => boolean): bigint;
  /** Where compilers take a call to end, when they count an instruction after the return address as part of it. */
  endOfCall?(returnAddress: bigint, memory: Memory): bigint;
  /** Of the instruction that runs between a call and its callee. GCC's call sites end before it when it is not a `nop`. */
  readonly delaySlotSize?: bigint;
  /** For a column of call frame information that does not save the whole register of that DWARF number. */
  savedInColumn?(column: number, frame: FrameView): { readonly register: string; readonly size?: number } | undefined;
  /** Registers that a function saves and that compilers leave out of its call frame information. */
  savedBeyondTables?(frame: FrameView, cfa: bigint): Record<string, Saved>;
  /** Corrects tables that have the return address in the link register, where the code has put it elsewhere. */
  linkPutAside?(frame: FrameView, byTables: Caller): Caller | undefined;
  /** The caller of a frame that has been called and has done nothing yet: a PLT stub, or a call through a bad pointer. */
  readonly atEntry: (frame: FrameView) => Caller;
  readonly go?: GoFrameRules;

  // Ways to find a caller, in the order in which they are tried. Call frame information comes after `beforeTables`.

  /** Recognises a signal return by its code, or an exception return by its address. The answer is kept for each `pc`. */
  trampolineAt?(pc: bigint, memory: Memory): Trampoline | undefined;
  /** Recognises a signal frame by what is on the stack, where the trampoline's code is in a file that is missing. */
  trampolineByStack?(frame: FrameView): Trampoline | undefined;
  /** For frames that compilers describe wrongly, such as interrupt handlers. Tried on every frame, so keep it cheap. */
  readonly beforeTables?: FindCaller;
  /** Unwind tables of the CPU's own, in a module's file that was loaded `bias` bytes from its addresses. */
  ownTables?(file: ElfFile, bias: bigint): FindCaller | undefined;
  /** Whether a frame that has no tables is the first of its thread, where its code or the ABI shows that. */
  isOutermost?(frame: FrameView): boolean;
  /** Where the CPU starts after a reset, if the firmware that begins at `imageStart` begins with a table that says so. */
  resetAddress?(imageStart: bigint, memory: Memory): bigint | undefined;
  /** Works out a frame that has no unwind tables from its function's instructions. */
  readonly analysePrologue?: FindCaller;
  /** The last resort. Its result is always a guess. */
  readonly followFramePointer?: FindCaller;

  // Evidence for guesses.

  /**
   * For a CPU that can return from an interrupt into sleep, where no breakpoint is hit: the returns from an interrupt
   * that can be reached from `pc`, and the computed jumps that may lead to more.
   */
  handlerExits?(pc: bigint, memory: Memory): bigint[];

  /** Whether this code, which begins with an instruction, has a call, a jump or a return, as no prologue does. */
  transfersControl?(code: Uint8Array): boolean;

  /** The call that `returnAddress`, with its mode bits, comes after. Nothing when no call ends there. */
  callBefore?(returnAddress: bigint, memory: Memory): CallTarget | undefined;
  /** The instructions of `code` that jump to `target`. */
  jumpsTo?(frame: FrameView, code: AddressRange, target: bigint): bigint[];
  /** The return address is the top word of a frame, so finding one on the stack gives the caller's `sp`. */
  readonly returnAddressTopsFrame?: boolean;
  /** Or it lies this far below the top, in a variadic function that saves its argument registers above it. */
  readonly variadicSaveSizes?: readonly bigint[];
  /** A frame pointer that holds the address of its own saved value, wherever in the frame that is. */
  readonly frameRecordPointer?: string;
}
