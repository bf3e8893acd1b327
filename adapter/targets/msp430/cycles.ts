// Cycle counts: SLAU144 for the MSP430, and SLAU445, 4.5.1.5 and 4.5.2.7, for the MSP430X from the 5xx family on.
import { type Instruction, type Isa, isRegister, type Operand, PC, sizeOf, SP } from '../../arch/msp430/isa';

export const INTERRUPT_CYCLES = 6;
export const RESET_CYCLES = 4;

/** By source: Rn (or a generated constant), @Rn, @Rn+, #N, X(Rn), EDE, &EDE. A 0 stands for no such instruction. */
type Row = readonly [number, number, number, number, number, number, number];

const COLUMN: Record<Operand['mode'], number> = {
  register: 0,
  constant: 0,
  indirect: 1,
  increment: 2,
  immediate: 3,
  indexed: 4,
  symbolic: 5,
  absolute: 6,
};

type Table = Record<'toRegister' | 'toPc' | 'toMemory' | 'unary' | 'push' | 'call', Row>;
const NONE: Row = [0, 0, 0, 0, 0, 0, 0];

const MSP430: Table = {
  toRegister: [1, 2, 2, 2, 3, 3, 3],
  toPc: [2, 2, 3, 3, 3, 3, 3],
  toMemory: [4, 5, 5, 5, 6, 6, 6],
  unary: [1, 3, 3, 0, 4, 4, 4],
  push: [3, 4, 5, 4, 5, 5, 5],
  call: [4, 4, 5, 5, 5, 5, 5],
};

const MSP430X_BASE: Table = {
  ...MSP430,
  toPc: [3, 4, 4, 3, 5, 5, 5],
  push: [3, 3, 3, 3, 4, 4, 4],
  call: [4, 4, 4, 4, 5, 5, 6],
};

const EXTENDED: Table = {
  toRegister: [2, 3, 3, 3, 4, 4, 4],
  toPc: [4, 5, 5, 4, 6, 6, 6],
  toMemory: [5, 6, 6, 6, 7, 7, 7],
  unary: [2, 4, 4, 0, 5, 5, 5],
  push: [4, 4, 4, 4, 5, 5, 5],
  call: NONE,
};

const EXTENDED_20_BIT: Table = {
  toRegister: [2, 4, 4, 3, 5, 5, 5],
  toPc: [4, 6, 6, 4, 7, 7, 7],
  toMemory: [7, 9, 9, 8, 10, 10, 10],
  unary: [2, 6, 6, 0, 7, 7, 7],
  push: [5, 6, 6, 5, 7, 7, 7],
  call: NONE,
};

const ADDRESS: Table = {
  toRegister: [1, 3, 3, 2, 4, 4, 4],
  toPc: [3, 5, 5, 3, 6, 6, 6],
  toMemory: [4, 0, 0, 0, 0, 0, 0],
  unary: NONE,
  push: NONE,
  call: [5, 6, 6, 5, 5, 7, 7],
};

function tableFor(isa: Isa, { form, width }: Instruction): Table {
  if (form === 'address') return ADDRESS;
  if (form === 'extended') return width === 20 ? EXTENDED_20_BIT : EXTENDED;
  return isa === 'msp430' ? MSP430 : MSP430X_BASE;
}

/** The cycles of an instruction whose operation runs once. Each repetition takes one more. */
export function cyclesOf(isa: Isa, instruction: Instruction): number {
  const table = tableFor(isa, instruction);
  switch (instruction.kind) {
    case 'jump':
      return 2;
    case 'reti':
      return 5;
    case 'pushm':
    case 'popm':
      return 2 + (instruction.registers.length * sizeOf(instruction.width)) / 2;
    case 'unary':
      return table.unary[COLUMN[instruction.destination.mode]];
    case 'push':
    case 'call': {
      const { source, form } = instruction;
      const indexesStack = form !== 'base' && source.mode === 'indexed' && source.register === SP;
      return table[instruction.kind][COLUMN[source.mode]] + Number(indexesStack);
    }
    case 'binary': {
      const { source, destination } = instruction;
      const rowUnlessPc = destination.mode === 'register' ? 'toRegister' : 'toMemory';
      const row = isRegister(destination, PC) ? 'toPc' : rowUnlessPc;
      return table[row][COLUMN[source.mode]] + (isa === 'msp430x' ? footnote(instruction, row) : 0);
    }
  }
}

/** What the notes to the MSP430X's tables add or take off. */
function footnote({ form, operation, source, width }: Instruction & { kind: 'binary' }, row: keyof Table): number {
  if (form === 'address') return Number(row === 'toRegister' && source.mode === 'immediate' && operation !== 'mov');
  if (row === 'toMemory' && ['mov', 'bit', 'cmp'].includes(operation)) return width === 20 ? -2 : -1;
  const hasOperandWord = COLUMN[source.mode] >= COLUMN.immediate;
  return row === 'toPc' && form === 'extended' && hasOperandWord && ['mov', 'add', 'sub'].includes(operation) ? -1 : 0;
}
