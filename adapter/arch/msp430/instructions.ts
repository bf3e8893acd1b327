// TI's syntax, with its emulated instructions (SLAU445, 4.5).
import { hex } from '../../base/text';
import { signExtended } from '../unwinding/frame-helpers';
import type { InstructionSet } from '../instructions';
import { decode, MAX_INSTRUCTION_SIZE } from './decode';
import { type BinaryOperation, CG, flowOf, type Instruction, isPop, isRegister, type Operand, PC, SR } from './isa';
import { CPU_REGISTERS } from './registers';
import type { Variant } from './variant';

/** Instructions of one operand, by the operation and the generated constant that they stand for. */
const WITH_CONSTANT: Partial<Record<`${BinaryOperation} ${number}`, string>> = {
  'mov 0': 'clr',
  'add 1': 'inc',
  'add 2': 'incd',
  'addc 0': 'adc',
  'subc 0': 'sbc',
  'sub 1': 'dec',
  'sub 2': 'decd',
  'cmp 0': 'tst',
  'dadd 0': 'dadc',
  'xor -1': 'inv',
};

/** The same, for those of no operand that change SR. */
const ON_STATUS: typeof WITH_CONSTANT = {
  'bic 1': 'clrc',
  'bic 2': 'clrz',
  'bic 4': 'clrn',
  'bic 8': 'dint',
  'bis 1': 'setc',
  'bis 2': 'setz',
  'bis 4': 'setn',
  'bis 8': 'eint',
};

const FORM_SUFFIXES = { base: '', extended: 'x', address: 'a', multiple: 'm' };
const WIDTH_SUFFIXES = { 8: '.b', 16: '', 20: '.a' };

const count = (value: number): Operand => ({ mode: 'constant', value });

function number(value: number): string {
  if (value < 0) return `-${number(-value)}`;
  return value < 10 ? `${value}` : hex(value);
}

function operandText(operand: Operand, { width }: Instruction): string {
  switch (operand.mode) {
    case 'register':
      return CPU_REGISTERS[operand.register];
    case 'indirect':
      return `@${CPU_REGISTERS[operand.register]}`;
    case 'increment':
      return `@${CPU_REGISTERS[operand.register]}+`;
    case 'indexed':
      return `${number(operand.offset)}(${CPU_REGISTERS[operand.register]})`;
    case 'absolute':
      return `&${hex(operand.address, 2)}`;
    case 'symbolic':
      return hex(operand.address, 2);
    case 'constant':
      return `#${signExtended(operand.value, width)}`;
    case 'immediate':
      return `#${number(operand.value)}`;
  }
}

type Spelling = readonly [name: string, ...operands: Operand[]];

function spellBinary({ operation, source, destination, form, width }: Instruction & { kind: 'binary' }): Spelling {
  const isPlain = form === 'base' && width === 16;
  if (operation === 'mov' && isRegister(destination, PC) && (isPlain || form === 'address')) {
    return isPop(source) ? ['ret'] : ['br', source];
  }
  if (form === 'address') return [operation, source, destination];
  if (source.mode === 'constant') {
    const key = `${operation} ${signExtended(source.value, width)}` as const;
    if (isPlain && key === 'mov 0' && isRegister(destination, CG)) return ['nop'];
    if (isPlain && isRegister(destination, SR) && ON_STATUS[key]) return [ON_STATUS[key]];
    if (WITH_CONSTANT[key]) return [WITH_CONSTANT[key], destination];
  }
  if (operation === 'mov' && isPop(source)) return ['pop', destination];
  if ((operation === 'add' || operation === 'addc') && JSON.stringify(source) === JSON.stringify(destination)) {
    return [operation === 'add' ? 'rla' : 'rlc', destination];
  }
  return [operation, source, destination];
}

function spell(instruction: Instruction): Spelling {
  switch (instruction.kind) {
    case 'binary':
      return spellBinary(instruction);
    case 'unary': {
      const { operation, destination, form, repeat, zeroCarry } = instruction;
      const name = operation === 'rrc' && zeroCarry ? 'rru' : operation;
      return form === 'multiple' && repeat && 'count' in repeat
        ? [name, count(repeat.count), destination]
        : [name, destination];
    }
    case 'push':
    case 'call':
      return [instruction.kind, instruction.source];
    case 'pushm':
    case 'popm': {
      const { kind, registers } = instruction;
      return [kind.slice(0, -1), count(registers.length), { mode: 'register', register: Math.max(...registers) }];
    }
    case 'jump':
      return [`j${instruction.condition}`, { mode: 'symbolic', address: instruction.target }];
    case 'reti':
      return ['reti'];
  }
}

/** `rptz` is a repetition with the carry taken as zero. */
function prefixOf({ form, repeat, zeroCarry }: Instruction, name: string): string {
  const ignoresCarry = zeroCarry && name !== 'rru';
  if (form !== 'extended' || !(repeat ?? ignoresCarry)) return '';
  let times = '#1';
  if (repeat) times = 'count' in repeat ? `#${repeat.count}` : CPU_REGISTERS[repeat.register];
  return `${ignoresCarry ? 'rptz' : 'rpt'} ${times} { `;
}

function textOf(instruction: Instruction): string {
  const { form, width } = instruction;
  const [name, ...operands] = spell(instruction);
  const mnemonic = name + FORM_SUFFIXES[form] + (form === 'address' ? '' : WIDTH_SUFFIXES[width]);
  const operandList = operands.map((operand) => operandText(operand, instruction)).join(', ');
  return `${prefixOf(instruction, name)}${mnemonic} ${operandList}`.trimEnd();
}

function targetOf(instruction: Instruction): number | undefined {
  const flow = flowOf(instruction);
  if ('target' in flow && flow.target !== undefined) return flow.target;
  const [, ...operands] = spell(instruction);
  return operands.findLast((operand) => 'address' in operand)?.address;
}

export function instructionSet({ isa }: Variant): InstructionSet {
  return {
    encoding: {
      alignment: 2,
      longest: MAX_INSTRUCTION_SIZE,
      byteOrder: 'little',
      decoder(bytes, address) {
        const instruction = decode(isa, Number(address), bytes);
        if (!instruction) return undefined;
        const target = targetOf(instruction);
        return {
          size: instruction.size,
          text: textOf(instruction),
          target: target === undefined ? undefined : BigInt(target),
        };
      },
    },
  };
}
