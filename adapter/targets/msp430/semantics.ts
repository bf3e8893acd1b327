/*
 * What each instruction means, as JavaScript. This is the only definition: a single step runs a translation of one
 * instruction. Nothing from the firmware reaches the text but numbers.
 *
 * The text uses these variables, which translate.ts declares:
 *
 *   r1, r4…r15, pc   the registers; `pc` is set only by an instruction that changes the flow
 *   sr               SR without its four flags
 *   c                the carry, 0 or 1
 *   nz, n, v         zero when Z is set; not zero when N and V are set
 *   s, d, t, a       source, destination, result and address
 *   leave            set when the machine must look at something once this instruction is over
 */
import {
  addressMask,
  beforeLoweringSp,
  type BinaryOperation,
  CG,
  type Condition,
  constantOf,
  type Instruction,
  type Isa,
  isRegister,
  type Operand,
  PC,
  resultOf,
  sizeOf,
  SP,
  SR,
  Status,
  type UnaryOperation,
  type Width,
} from '../../arch/msp430/isa';
import { Trap } from './address-space';

const { C, Z, N, V, GIE } = Status;
const FLAGS = C | Z | N | V;
const READS_CARRY = ['addc', 'subc', 'dadd', 'rrc'];

export const PACKED_STATUS = `(sr | c | (nz === 0 ? ${Z} : 0) | (n === 0 ? 0 : ${N}) | (v === 0 ? 0 : ${V}))`;

export function unpackStatus(value: string): string {
  return `sr = ${value} & ${0xffff & ~FLAGS}; c = ${value} & ${C}; nz = ~${value} & ${Z}; n = ${value} & ${N}; v = ${value} & ${V};`;
}

export const CONDITIONS: Record<Condition, string> = {
  ne: 'nz !== 0',
  eq: 'nz === 0',
  nc: 'c === 0',
  c: 'c !== 0',
  n: 'n !== 0',
  ge: '(n === 0) === (v === 0)',
  l: '(n === 0) !== (v === 0)',
  mp: 'true',
};

/** Each computes `t` and the flags from `s` and `d`. */
function operations(width: Width): Record<BinaryOperation | UnaryOperation, string> {
  const mask = (1 << width) - 1;
  const sign = 1 << (width - 1);
  const signAndZero = `nz = t; n = t & ${sign};`;
  const sum = (addend: string, carry: string): string =>
    `t = d + ${addend} + ${carry}; c = t >> ${width}; t &= ${mask}; ${signAndZero} v = (d ^ t) & (${addend} ^ t) & ${sign};`;
  const difference = (carry: string): string => sum(`(s ^ ${mask})`, carry);
  const logic = (result: string, overflow = '0'): string =>
    `t = ${result}; ${signAndZero} c = t === 0 ? 0 : 1; v = ${overflow};`;
  const shiftRight = (top: string): string => `t = (d >> 1) | ${top}; c = d & 1; ${signAndZero} v = 0;`;
  return {
    mov: 't = s;',
    add: sum('s', '0'),
    addc: sum('s', 'c'),
    sub: difference('1'),
    subc: difference('c'),
    cmp: difference('1'),
    dadd: `t = 0;
      for (let at = 0; at < ${width}; at += 4) {
        const digit = ((s >> at) & 15) + ((d >> at) & 15) + c;
        c = digit > 9 ? 1 : 0;
        t |= ((digit - 10 * c) & 15) << at;
      }
      ${signAndZero} v = 0;`,
    bit: logic('s & d'),
    and: logic('s & d'),
    xor: logic('s ^ d', `s & d & ${sign}`),
    bic: 't = d & ~s;',
    bis: 't = d | s;',
    rla: sum('d', '0'),
    rra: shiftRight(`(d & ${sign})`),
    rrc: shiftRight(`(c << ${width - 1})`),
    swpb: 't = (d & 0xf0000) | ((d & 0xff) << 8) | ((d >> 8) & 0xff);',
    sxt: logic(`((d << 24) >> 24) & ${mask}`),
  };
}

/**
 * The statements that carry out any instruction but a jump, which is only its condition.
 * `cyclesLeft` is an expression for what remains of the budget when the instruction ends.
 */
export function meaningOf(isa: Isa, instruction: Instruction, cyclesLeft: string): string {
  return new Meaning(isa, instruction, cyclesLeft).statements();
}

class Meaning {
  private readonly addressMask: number;

  constructor(
    private readonly isa: Isa,
    private readonly instruction: Instruction,
    private readonly cyclesLeft: string,
  ) {
    this.addressMask = addressMask(isa);
  }

  statements(): string {
    const { instruction } = this;
    const { width } = instruction;
    switch (instruction.kind) {
      case 'binary': {
        const { operation, source, destination } = instruction;
        return flagChange(instruction) ?? this.repeated(this.read('s', source) + this.operate(operation, destination));
      }
      case 'unary':
        return this.repeated(this.operate(instruction.operation, instruction.destination));
      case 'push':
        return this.repeated(this.readAndPush(instruction.source, 's'));
      case 'call':
        return this.readAndPush(instruction.source, `${this.next}`) + this.setRegister(PC, 's');
      case 'pushm':
        return instruction.registers
          .map((register) => `s = ${this.register(register)};${this.push('s', width)}`)
          .join('');
      case 'popm':
        return instruction.registers.map((register) => this.pop('t') + this.setRegister(register, 't')).join('');
      case 'reti':
        return this.returnFromInterrupt();
      case 'jump':
        return '';
    }
  }

  private get next(): number {
    return (this.instruction.address + this.instruction.size) & this.addressMask;
  }

  private repeated(once: string): string {
    const { repeat } = this.instruction;
    if (!repeat) return once;
    const more = 'count' in repeat ? repeat.count - 1 : `${this.register(repeat.register)} & 15`;
    return `a = ${more}; cycles -= a; for (let more = a; more >= 0; more--) { ${once} }`;
  }

  private operate(operation: BinaryOperation | UnaryOperation, destination: Operand): string {
    const inRegister = destination.mode === 'register';
    // The one word instruction that leaves bits 19:16 of a register set.
    const width = operation === 'sxt' && inRegister && this.isa === 'msp430x' ? 20 : this.instruction.width;
    let fetch = operation === 'mov' ? this.locate(destination) : this.read('d', destination);
    if (isRegister(destination, PC)) fetch = `d = ${this.next & ((1 << width) - 1)};`;
    const ignoresCarry = this.instruction.zeroCarry && READS_CARRY.includes(operation);
    const compute = fetch + (ignoresCarry ? 'c = 0;' : '') + operations(width)[operation];
    if (!resultOf(this.instruction) || 'value' in destination) return compute;
    return compute + (inRegister ? this.setRegister(destination.register, 't') : this.store('t', width));
  }

  /** The MSP430X keeps bits 19:16 of the return address above the saved SR. */
  private returnFromInterrupt(): string {
    const extended = this.isa === 'msp430x';
    const status = `${this.pop('s')} t = s & ${extended ? 0xfff : 0xffff}; ${unpackStatus('t')} leave = true;`;
    return status + this.pop('t') + this.setRegister(PC, extended ? '(t | ((s >> 12) << 16))' : 't');
  }

  private register(register: number): string {
    const { address, form } = this.instruction;
    if (register === PC) return `${(address + (form === 'extended' ? 4 : 2)) & this.addressMask}`;
    if (register === SR) return PACKED_STATUS;
    return register === CG ? '0' : `r${register}`;
  }

  private setRegister(register: number, value: string): string {
    if (register === CG) return '';
    if (register === PC || register === SP)
      return `${register === PC ? 'pc' : 'r1'} = ${value} & ${this.addressMask - 1};`;
    if (register !== SR) return `r${register} = ${value};`;
    return `a = sr; ${unpackStatus(value)} if (sr !== a) { leave = true; if (sr & ~a & ${GIE}) bus.delayInterrupts(); }`;
  }

  /** Leaves the address of a memory operand in `a`. */
  private locate(operand: Operand): string {
    if (operand.mode === 'register' || 'value' in operand) return '';
    if ('address' in operand) return `a = ${operand.address};`;
    const base = this.register(operand.register);
    if (operand.mode === 'indexed') {
      // Without an extension word, an address that starts in the lower 64 KB stays there.
      const wraps = this.isa === 'msp430x' && this.instruction.form === 'base';
      return `a = (${base} + ${operand.offset}) & ${wraps ? `(${base} > 0xffff ? 0xfffff : 0xffff)` : this.addressMask};`;
    }
    if (operand.mode === 'indirect') return `a = ${base};`;
    const step = Math.max(sizeOf(this.instruction.width), operand.register === SP ? 2 : 1);
    return `t = (${base} + ${step}) & ${this.addressMask}; d = ${base}; ${this.setRegister(operand.register, 't')} a = d;`;
  }

  private read(into: string, operand: Operand): string {
    const { width } = this.instruction;
    if ('value' in operand) return `${into} = ${operand.value};`;
    if (operand.mode === 'register') return `${into} = ${this.register(operand.register)} & ${(1 << width) - 1};`;
    return this.locate(operand) + this.load(into, width);
  }

  /** Reads `source` into `s`, and pushes `value`. */
  private readAndPush(source: Operand, value: string): string {
    const { width } = this.instruction;
    const increments = source.mode === 'increment' && source.register === SP;
    const increment = `r1 = (r1 + ${Math.max(2, sizeOf(width))}) & ${this.addressMask};`;
    return this.read('s', beforeLoweringSp(source)) + this.push(value, width) + (increments ? increment : '');
  }

  private pop(into: string): string {
    return this.read(into, { mode: 'increment', register: SP });
  }

  private push(value: string, width: Width): string {
    return `a = r1 = (r1 - ${Math.max(2, sizeOf(width))}) & ${this.addressMask}; ${this.store(value, width)}`;
  }

  private load(into: string, width: Width, at = 'a'): string {
    if (width === 20) return `${this.load(into, 16)} ${this.load('high', 16, NEXT_WORD)} ${into} |= (high & 15) << 16;`;
    return `if (traps[${at} >> 1] & ${Trap.onRead}) { ${into} = bus.load(${at}, ${width / 8}, ${this.cyclesLeft}) | 0; leave = true; }
      else ${into} = ${cell(at, width)};`;
  }

  private store(value: string, width: Width, at = 'a'): string {
    if (width === 20) return this.store(`(${value} & 0xffff)`, 16) + this.store(`(${value} >> 16)`, 16, NEXT_WORD);
    return `if (traps[${at} >> 1] & ${Trap.onWrite}) { bus.store(${at}, ${width / 8}, ${value}, ${this.cyclesLeft}); leave = true; }
      else ${cell(at, width)} = ${value};`;
  }
}

const NEXT_WORD = '((a + 2) & 0xfffff)';

/** A word access ignores bit 0 of its address. */
function cell(address: string, width: 8 | 16): string {
  return width === 8 ? `bytes[${address}]` : `words[${address} >> 1]`;
}

/** `CLRC` and `SETC` come before most shifts, and are not worth packing SR for. */
function flagChange({
  operation,
  source,
  destination,
  form,
  width,
}: Instruction & { kind: 'binary' }): string | undefined {
  if (form !== 'base' || width !== 16 || !isRegister(destination, SR) || constantOf(source) !== C) return undefined;
  if (operation === 'bic') return 'c = 0;';
  return operation === 'bis' ? 'c = 1;' : undefined;
}
