// What an instruction does with general registers and memory, so that a value can be followed back to where it came from.
import type { RegisterValues } from '../registers/register-values';
import type { DecodedInstruction } from './instructions';

export type Operator = 'add' | 'multiply' | 'and' | 'shiftRight';

/** A word, in terms of the registers before the instruction. Those are whole ones: `rax`, never `eax`. */
export type Term =
  | { readonly kind: 'register'; readonly name: string }
  | { readonly kind: 'constant'; readonly value: bigint }
  | { readonly kind: 'load'; readonly address: Term; readonly size: number }
  | { readonly kind: 'extension'; readonly of: Term; readonly size: number; readonly signed: boolean }
  | { readonly kind: 'operation'; readonly operator: Operator; readonly left: Term; readonly right: Term }
  | { readonly kind: 'unknown' };

export interface Access {
  readonly address: Term;
  /** In bytes. It may be too large, but is never too small. */
  readonly size: number;
  /** Present for a write. */
  readonly stored?: Term;
  /** What the address has to be a multiple of. */
  readonly alignment?: number;
}

export interface Transfer {
  readonly kind: 'call' | 'jump' | 'return';
  readonly target?: Term;
  readonly isConditional?: boolean;
}

export interface Step {
  /** Every general register that it may change, apart from those that a callee does. */
  readonly writes?: Readonly<Record<string, Term>>;
  readonly accesses?: readonly Access[];
  readonly transfer?: Transfer;
  readonly divisor?: Term;
  readonly isPadding?: boolean;
}

export interface Lane {
  readonly address: bigint;
  readonly isActive: boolean;
}

/** A vector's load or store, lane by lane. */
export interface LaneAccess {
  /** The vector that is loaded, stored or computed. */
  readonly register: string;
  /** The vector of addresses or offsets, for a gather or a scatter. */
  readonly indexes?: { readonly register: string; readonly laneSize: number };
  readonly predicate?: string;
  /** In bytes: of a lane in the register, and of what it takes up in memory. */
  readonly laneSize: number;
  readonly memorySize: number;
  readonly isWrite: boolean;
  readonly lanes: readonly Lane[];
}

export interface DataFlow {
  readonly registers: readonly string[];
  /** Others that terms use, and that no function changes. */
  readonly fixedRegisters?: readonly string[];
  readonly stackPointer: string;
  /** What a callee need not preserve. */
  readonly scratch: readonly string[];
  /** Where a function may return something. A pointer or an integer is in the first. */
  readonly results: readonly string[];
  /** The bits of an address that select memory, where the others may hold a tag. */
  readonly addressMask?: bigint;
  stepOf(instruction: DecodedInstruction, address: bigint, isThumb: boolean): Step;
  /** The register that holds the divisor, if this is one of the compiler's routines for division. */
  divisorOfRoutine?(name: string): string | undefined;
  /** Throws an `UnknownError` when a register that it needs is not known. */
  laneAccess?(instruction: DecodedInstruction, registers: RegisterValues): LaneAccess | undefined;
}

export const UNKNOWN: Term = { kind: 'unknown' };

export const register = (name: string): Term => ({ kind: 'register', name });
export const constant = (value: bigint | number): Term => ({ kind: 'constant', value: BigInt(value) });
export const load = (address: Term, size: number): Term => ({ kind: 'load', address, size });
export const extended = (of: Term, size: number, signed = false): Term => ({ kind: 'extension', of, size, signed });

export function operation(operator: Operator, left: Term, right: Term): Term {
  return { kind: 'operation', operator, left, right };
}

export const sum = (left: Term, right: Term) => operation('add', left, right);
export const product = (left: Term, right: Term) => operation('multiply', left, right);
export const difference = (left: Term, right: Term) => sum(left, product(right, constant(-1)));

export function shiftedLeft(term: Term, count: Term): Term {
  return count.kind === 'constant' ? product(term, constant(1n << (count.value & 63n))) : UNKNOWN;
}

export function registersOf(term: Term): string[] {
  if (term.kind === 'register') return [term.name];
  if (term.kind === 'operation') return [term.left, term.right].flatMap(registersOf);
  if (term.kind === 'load') return registersOf(term.address);
  return term.kind === 'extension' ? registersOf(term.of) : [];
}

export function overwritten(names: readonly string[]): Record<string, Term> {
  return Object.fromEntries(names.map((name) => [name, UNKNOWN]));
}

/** The operands in an instruction's text. Commas inside brackets do not part them. */
export function operandsIn(text: string): string[] {
  return (text.match(/(?:\([^)]*\)|\[[^\]]*\]|\{[^}]*\}|[^,])+/g) ?? []).map((operand) => operand.trim());
}
