// The programmer's model of the MSP430 (TI's SLAU144) and the MSP430X (SLAU445, chapter 4, which has the 5xx family's CPU).

export type Isa = 'msp430' | 'msp430x';

export const PC = 0;
export const SP = 1;
export const SR = 2;
/** The constant generator. */
export const CG = 3;
export const REGISTER_COUNT = 16;

/** The bits of SR. */
export const Status = {
  C: 1,
  Z: 2,
  N: 4,
  GIE: 8,
  CPUOFF: 0x10,
  OSCOFF: 0x20,
  SCG0: 0x40,
  SCG1: 0x80,
  V: 0x100,
} as const;

export const RESET_VECTOR = 0xfffe;

/** The bits of an address, and of a register. */
export function addressMask(isa: Isa): number {
  return isa === 'msp430' ? 0xffff : 0xfffff;
}

export type Width = 8 | 16 | 20;

/** How many bytes of memory an operand takes. */
export function sizeOf(width: Width): number {
  return width === 20 ? 4 : width / 8;
}

export type Operand =
  | { readonly mode: 'register'; readonly register: number }
  /** `@Rn` and `@Rn+` */
  | { readonly mode: 'indirect' | 'increment'; readonly register: number }
  | { readonly mode: 'indexed'; readonly register: number; readonly offset: number }
  | { readonly mode: 'absolute' | 'symbolic'; readonly address: number }
  /** A `constant` comes from a constant generator, and an `immediate` from the word after the opcode. */
  | { readonly mode: 'constant' | 'immediate'; readonly value: number };

/**
 * `PUSH` and `CALL` lower SP by a word before they work out their operand's address. This is the same operand in terms
 * of SP as it was, less the increment of `@SP+`.
 */
export function beforeLoweringSp(operand: Operand): Operand {
  if (operand.mode === 'register' || !('register' in operand) || operand.register !== SP) return operand;
  return { mode: 'indexed', register: SP, offset: (operand.mode === 'indexed' ? operand.offset : 0) - 2 };
}

export type Condition = 'ne' | 'eq' | 'nc' | 'c' | 'n' | 'ge' | 'l' | 'mp';

export const BINARY_OPERATIONS = [
  'mov',
  'add',
  'addc',
  'subc',
  'sub',
  'cmp',
  'dadd',
  'bit',
  'bic',
  'bis',
  'xor',
  'and',
] as const;
export type BinaryOperation = (typeof BINARY_OPERATIONS)[number];
export type UnaryOperation = 'rrc' | 'swpb' | 'rra' | 'sxt' | 'rla';

/** What an instruction does, whichever way it is encoded. */
export type Action =
  | {
      readonly kind: 'binary';
      readonly operation: BinaryOperation;
      readonly source: Operand;
      readonly destination: Operand;
    }
  | { readonly kind: 'unary'; readonly operation: UnaryOperation; readonly destination: Operand }
  | { readonly kind: 'push' | 'call'; readonly source: Operand }
  /** `PUSHM` and `POPM`, with the registers in the order in which they move. */
  | { readonly kind: 'pushm' | 'popm'; readonly registers: readonly number[] }
  | { readonly kind: 'jump'; readonly condition: Condition; readonly target: number }
  | { readonly kind: 'reti' };

export interface Encoding {
  /**
   * `base` is the MSP430's set. The MSP430X adds `extended` (with an extension word: `ADDX`), `address` (`ADDA`,
   * `CALLA`) and `multiple` (`RRAM`, `PUSHM`).
   */
  readonly form: 'base' | 'extended' | 'address' | 'multiple';
  readonly width: Width;
  /** How often the operation runs: a count, or one more than the low four bits of a register. */
  readonly repeat?: { readonly count: number } | { readonly register: number };
  /** The operation takes the carry as zero, which makes `RRUX` of `RRCX`. */
  readonly zeroCarry?: boolean;
}

export type Instruction = Action &
  Encoding & {
    readonly address: number;
    /** In bytes. */
    readonly size: number;
  };

export function isRegister(operand: Operand, register: number): boolean {
  return operand.mode === 'register' && operand.register === register;
}

export function constantOf(operand: Operand): number | undefined {
  return 'value' in operand ? operand.value : undefined;
}

/** The operand that receives an instruction's result. */
export function resultOf(action: Action): Operand | undefined {
  if (action.kind === 'binary' && (action.operation === 'cmp' || action.operation === 'bit')) return undefined;
  return 'destination' in action ? action.destination : undefined;
}

/** Whether the operand is `@SP+`, which makes `POP` and `RET` of `MOV`. */
export function isPop(operand: Operand): boolean {
  return operand.mode === 'increment' && operand.register === SP;
}

/** Where control goes after an instruction. A `target` is missing when it is computed. */
export type Flow =
  | { readonly kind: 'next' | 'return' }
  | { readonly kind: 'branch'; readonly target: number }
  | { readonly kind: 'jump' | 'call'; readonly target?: number };

export function flowOf(action: Action): Flow {
  if (action.kind === 'jump') return { kind: action.condition === 'mp' ? 'jump' : 'branch', target: action.target };
  if (action.kind === 'reti' || (action.kind === 'popm' && action.registers.includes(PC))) return { kind: 'return' };
  if (action.kind === 'call') return { kind: 'call', target: codeAddressIn(action.source) };
  const result = resultOf(action);
  if (!result || !isRegister(result, PC)) return { kind: 'next' };
  if (action.kind !== 'binary' || action.operation !== 'mov') return { kind: 'jump' };
  return isPop(action.source) ? { kind: 'return' } : { kind: 'jump', target: codeAddressIn(action.source) };
}

function codeAddressIn(operand: Operand): number | undefined {
  const value = constantOf(operand);
  return value === undefined ? undefined : value & ~1;
}
