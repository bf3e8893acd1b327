// Runs instructions on values that are not known, only far enough to follow the stack and what is saved on it.
import { signExtended } from '../unwinding/frame-helpers';
import {
  beforeLoweringSp,
  type Instruction,
  type Operand,
  PC,
  REGISTER_COUNT,
  resultOf,
  sizeOf,
  SP,
  SR,
  type Width,
} from './isa';

/** What a register held at the start, plus a constant. */
export interface Sum {
  readonly register: number;
  readonly offset: number;
}

/** What memory held at the start. */
export interface Loaded {
  readonly from: Sum;
  readonly size: number;
}

/** `undefined` is a value that was lost track of. */
export type Value = Sum | Loaded | undefined;

export interface Slot {
  readonly at: Sum;
  readonly size: number;
  readonly value: Value;
}

/** Registers are saved first, and there are only twelve. What is stored beyond this many slots is lost track of. */
const MAX_SLOTS = 32;

/** R4 to R10 (SLAA534, 3.2.2). */
export const isCalleeSaved = (register: number): boolean => register >= 4 && register <= 10;

export function isSum(value: Value): value is Sum {
  return value !== undefined && 'register' in value;
}

function same(a: Value, b: Value): boolean {
  if (!a || !b) return a === b;
  if (isSum(a) || isSum(b)) return isSum(a) && isSum(b) && a.register === b.register && a.offset === b.offset;
  return a.size === b.size && same(a.from, b.from);
}

function plus(value: Value, amount: number): Sum | undefined {
  return isSum(value) ? { register: value.register, offset: value.offset + amount } : undefined;
}

export class SymbolicState {
  constructor(
    readonly registers: Value[] = Array.from({ length: REGISTER_COUNT }, (_, register) => ({ register, offset: 0 })),
    public slots: readonly Slot[] = [],
  ) {}

  after(instruction: Instruction): SymbolicState {
    const next = new SymbolicState([...this.registers], this.slots);
    next.execute(instruction);
    return next;
  }

  /** What holds on both paths. It is this very state when that loses nothing. */
  meet(other: SymbolicState): SymbolicState {
    const registers = this.registers.map((value, index) => (same(value, other.registers[index]) ? value : undefined));
    const isShared = (slot: Slot): boolean =>
      other.slots.some(({ at, value }) => same(at, slot.at) && same(value, slot.value));
    const slots = this.slots === other.slots ? this.slots : this.slots.filter(isShared);
    const unchanged =
      slots.length === this.slots.length && registers.every((value, index) => value === this.registers[index]);
    return unchanged ? this : new SymbolicState(registers, slots);
  }

  private execute(instruction: Instruction): void {
    const { width } = instruction;
    if (instruction.kind === 'push') this.push(this.read(beforeLoweringSp(instruction.source), width), width);
    if (instruction.kind === 'pushm')
      for (const register of instruction.registers) this.push(this.registers[register], width);
    if (instruction.kind === 'popm') for (const register of instruction.registers) this.pop(register, width);
    if (instruction.kind === 'reti') for (const register of [SR, PC]) this.pop(register, width);
    if (instruction.kind === 'call') {
      for (let register = SR; register < REGISTER_COUNT; register++) {
        if (!isCalleeSaved(register)) this.registers[register] = undefined;
      }
    }
    if (instruction.kind !== 'binary' && instruction.kind !== 'unary') return;
    const value =
      instruction.kind === 'binary' ? this.compute(instruction) : this.discard(instruction.destination, width);
    const result = resultOf(instruction);
    if (result?.mode === 'register') this.registers[result.register] = value;
    else if (result) this.store(this.addressOf(result), sizeOf(width), value);
  }

  private compute({ operation, source, destination, width, repeat }: Instruction & { kind: 'binary' }): Value {
    const value = this.read(source, width);
    if (operation === 'mov') return value;
    if (!('value' in source) || repeat || (operation !== 'add' && operation !== 'sub')) return undefined;
    return plus(this.read(destination, width), signExtended(source.value, width) * (operation === 'add' ? 1 : -1));
  }

  private discard(operand: Operand, width: Width): undefined {
    this.read(operand, width);
    return undefined;
  }

  private addressOf(operand: Operand): Sum | undefined {
    return 'register' in operand
      ? plus(this.registers[operand.register], 'offset' in operand ? operand.offset : 0)
      : undefined;
  }

  private read(operand: Operand, width: Width): Value {
    const size = sizeOf(width);
    const value =
      operand.mode === 'register' ? this.registers[operand.register] : this.load(this.addressOf(operand), size);
    if (operand.mode === 'increment') {
      this.registers[operand.register] = plus(
        this.registers[operand.register],
        operand.register === SP ? Math.max(size, 2) : size,
      );
    }
    return width === 8 ? undefined : value;
  }

  private load(from: Sum | undefined, size: number): Value {
    if (!from) return undefined;
    const slot = this.slots.find(({ at }) => same(at, from));
    if (slot) return slot.value;
    return this.slots.length < MAX_SLOTS ? { from, size } : undefined;
  }

  /** A store to an address that is not known is taken to miss the saved registers, as in any program that works. */
  private store(at: Sum | undefined, size: number, value: Value): void {
    if (!at) return;
    const others = this.slots.filter((slot) => !same(slot.at, at));
    if (others.length < MAX_SLOTS) this.slots = [...others, { at, size, value }];
  }

  private push(value: Value, width: Width): void {
    const size = Math.max(sizeOf(width), 2);
    this.registers[SP] = plus(this.registers[SP], -size);
    this.store(this.registers[SP], size, value);
  }

  private pop(register: number, width: Width): void {
    this.registers[register] = this.read({ mode: 'increment', register: SP }, width);
  }
}
