import type { ByteOrder } from '../binary/integers';
import type { Memory } from '../binary/memory';
import type { RegisterDescription } from '../registers/description';
import type { RegisterValues } from '../registers/register-values';
import type { DataFlow } from './data-flow';

export interface DecodedInstruction {
  readonly size: number;
  /** Mnemonic and operands. */
  readonly text: string;
  /** The address that it branches to, calls or refers to. The disassembler adds the symbol. */
  readonly target?: bigint;
}

/** Decodes the instruction that `bytes` begin with. Returns nothing for an illegal or incomplete one. */
export type Decoder = (bytes: Uint8Array, address: bigint) => DecodedInstruction | undefined;

/** How Capstone is set up for an encoding. */
export interface CapstoneDecoder {
  /** Names in capstone.h without their prefixes, such as `ARM` and `THUMB`. */
  readonly architecture: string;
  readonly modes: readonly string[];
  /** Tried for an instruction that is not known in `modes`. */
  readonly otherModes?: readonly string[];
  readonly syntax?: string;
  /** Finds the target in what Capstone printed, and mends the text where that is needed. */
  complete(instruction: DecodedInstruction, address: bigint): DecodedInstruction;
}

/** One way to encode instructions. Most CPUs have one; Arm has two. */
export interface Encoding {
  /** Instructions start at multiples of this, and it is the size of the shortest. */
  readonly alignment: number;
  readonly longest: number;
  /** Of the units of `alignment` bytes, which need not be that of data. */
  readonly byteOrder: ByteOrder;
  readonly decoder: Decoder | CapstoneDecoder;
  /** The size of an instruction from its first unit, so that one that the decoder does not know is passed over whole. */
  sizeOf?(firstUnit: number): number;
}

/** The type of a vector's lanes. */
export interface Element {
  /** In bytes. */
  readonly size: number;
  /** Absent where only the size is told, as by a load or a predicate. */
  readonly kind?: 'float' | 'bfloat' | 'signed' | 'unsigned';
}

/** A vector, a predicate or a floating-point register among an instruction's operands. */
export interface VectorOperand {
  /** At the width that the instruction uses: `ymm3`, also on a CPU that has `zmm3`. */
  readonly register: string;
  readonly element?: Element;
  readonly isRead: boolean;
  readonly isWritten: boolean;
}

/** How data passes through an instruction's vectors. */
export interface VectorFlow {
  readonly operands: readonly VectorOperand[];
  /** It only copies, selects or permutes, so its result is of the type of its sources. */
  readonly movesLanes: boolean;
  /** It uses vector registers for single numbers. */
  readonly isScalar: boolean;
}

/** What an instruction does with vectors. */
export interface VectorUse {
  /** The registers that it names, as the thread's description does. */
  readonly registers: readonly string[];
  /** In bytes. */
  readonly elementSize?: number;
  readonly elementKind?: Element['kind'];
  readonly predicate?: string;
  readonly flow?: VectorFlow;
}

/** How instructions are decoded. */
export interface InstructionSet {
  readonly encoding: Encoding;
  /** For code that `$t` marks, or whose symbol has its low bit set. */
  readonly thumb?: Encoding;
  /** Whether a thread runs Thumb code: `always` on a CPU that has no other. */
  thumbState?(registers: RegisterValues): 'always' | 'now' | undefined;
  /** From `DecodedInstruction.text`. */
  vectorUse?(text: string, description: RegisterDescription): VectorUse;
  /** The size of the lanes of the predicate that a 32-bit instruction makes, if it makes one. */
  predicateLaneSize?(word: number): number | undefined;
  /** What a division instruction divides by, on a CPU that reports overflow and division by zero alike. */
  divisor?(instruction: DecodedInstruction, registers: RegisterValues, memory: Memory): bigint | undefined;
  /** Needed to name the expression that faulted. */
  dataFlow?(): DataFlow;
}
