// Instruction formats: SLAU445, 4.5 and 4.6.1.
import { signExtended } from '../unwinding/frame-helpers';
import {
  type Action,
  addressMask,
  BINARY_OPERATIONS,
  CG,
  type Condition,
  type Encoding,
  type Instruction,
  type Isa,
  type Operand,
  PC,
  SR,
  type Width,
} from './isa';

/** An extension word, an opcode and two operands. */
export const MAX_INSTRUCTION_SIZE = 8;

const CONDITIONS: readonly Condition[] = ['ne', 'eq', 'nc', 'c', 'n', 'ge', 'l', 'mp'];
const SINGLE_OPERAND = ['rrc', 'swpb', 'rra', 'sxt', 'push', 'call'] as const;
const ADDRESS_OPERATIONS = ['mov', 'cmp', 'add', 'sub'] as const;
/** The last is `RRUM`. */
const MULTIPLE_SHIFTS = ['rrc', 'rra', 'rla', 'rrc'] as const;

const BYTE = 0x40;
/** Bits of an extension word. */
const Extension = { notAddressWord: 0x40, repeatByRegister: 0x80, zeroCarry: 0x100 } as const;

type Decoded = (Action & Encoding) | undefined;

/** The instruction that `bytes` start with, unless it is illegal or they end first. */
export function decode(isa: Isa, address: number, bytes: Uint8Array): Instruction | undefined {
  const decoder = new Decoder(isa, address, bytes);
  const decoded = decoder.instruction();
  return decoded && decoder.size <= bytes.length ? { ...decoded, address, size: decoder.size } : undefined;
}

const inRegister = (register: number): Operand => ({ mode: 'register', register });

class Decoder {
  size = 0;
  private extension?: number;

  constructor(
    private readonly isa: Isa,
    private readonly address: number,
    private readonly bytes: Uint8Array,
  ) {}

  instruction(): Decoded {
    const opcode = this.word();
    if (opcode >= 0x4000) return this.doubleOperand(opcode);
    if (opcode >= 0x1000 && opcode < 0x1300) return this.singleOperand(opcode);
    if (this.extension !== undefined) return undefined;
    if (opcode >= 0x2000) return this.jump(opcode);
    if (opcode === 0x1300) return { kind: 'reti', form: 'base', width: 16 };
    if (this.isa === 'msp430') return undefined;
    if (opcode < 0x1000) return (opcode & 0xe0) === 0x40 ? multipleShift(opcode) : this.addressInstruction(opcode);
    if (opcode < 0x1400) return this.callAddress(opcode);
    if (opcode < 0x1800) return multipleTransfer(opcode);
    this.extension = opcode;
    return this.instruction();
  }

  private get pc(): number {
    return this.address + this.size;
  }

  private word(): number {
    this.size += 2;
    return this.bytes[this.size - 2] | (this.bytes[this.size - 1] << 8);
  }

  /** The next word, under the low four bits of `high`. */
  private long(high: number): number {
    return ((high & 15) << 16) | this.word();
  }

  private jump(opcode: number): Decoded {
    const target = (this.pc + 2 * signExtended(opcode, 10)) & addressMask(this.isa);
    return { kind: 'jump', condition: CONDITIONS[(opcode >> 10) & 7], target, form: 'base', width: 16 };
  }

  private doubleOperand(opcode: number): Decoded {
    const width = this.width(opcode);
    if (!width) return undefined;
    const extension = this.extension ?? 0;
    const source = this.operand((opcode >> 4) & 3, (opcode >> 8) & 15, width, extension >> 7);
    const destination = opcode & 0x80 ? this.indexed(opcode & 15, extension) : inRegister(opcode & 15);
    const operation = BINARY_OPERATIONS[(opcode >> 12) - 4];
    return { kind: 'binary', operation, source, destination, ...this.encoding(width, source, destination) };
  }

  private singleOperand(opcode: number): Decoded {
    const operation = SINGLE_OPERAND[(opcode >> 7) & 7];
    const hasByteForm = !(opcode & 0x80);
    if (!hasByteForm && opcode & BYTE) return undefined;
    if (operation === 'call' && this.extension !== undefined) return undefined;
    // SWPBX.A and SXTX.A use the combination of A/L and B/W that is otherwise reserved.
    const width = this.width(opcode) ?? (hasByteForm ? undefined : 20);
    if (!width) return undefined;
    // TI puts the operand's bits 19:16 in the destination's field, and the GNU assembler in the source's.
    const extension = this.extension ?? 0;
    const operand = this.operand((opcode >> 4) & 3, opcode & 15, width, extension | (extension >> 7));
    const encoding = this.encoding(width, operand);
    if (operation === 'push' || operation === 'call') return { kind: operation, source: operand, ...encoding };
    return operand.mode === 'immediate' ? undefined : { kind: 'unary', operation, destination: operand, ...encoding };
  }

  private width(opcode: number): Width | undefined {
    if (this.extension === undefined || this.extension & Extension.notAddressWord) return opcode & BYTE ? 8 : 16;
    return opcode & BYTE ? 20 : undefined;
  }

  /** Where no operand needs the extension word's address bits, they ask for repetition instead. */
  private encoding(width: Width, ...operands: Operand[]): Encoding {
    const { extension } = this;
    if (extension === undefined) return { form: 'base', width };
    if (operands.some(({ mode }) => mode !== 'register' && mode !== 'constant')) return { form: 'extended', width };
    const field = extension & 15;
    const fixedRepeat = field ? { count: field + 1 } : undefined;
    const repeat = extension & Extension.repeatByRegister ? { register: field } : fixedRepeat;
    return { form: 'extended', width, repeat, zeroCarry: (extension & Extension.zeroCarry) !== 0 };
  }

  /** `mode` is the As field, and `high` holds the operand's bits 19:16. */
  private operand(mode: number, register: number, width: Width, high: number): Operand {
    const mask = (1 << width) - 1;
    if (register === CG) return { mode: 'constant', value: mode === 3 ? mask : mode };
    if (mode === 0) return inRegister(register);
    if (mode === 1) return this.indexed(register, high);
    if (register === SR) return { mode: 'constant', value: mode === 2 ? 4 : 8 };
    if (mode === 2) return { mode: 'indirect', register };
    return register === PC ? { mode: 'immediate', value: this.long(high) & mask } : { mode: 'increment', register };
  }

  private indexed(register: number, high: number): Operand {
    if (register === SR) return { mode: 'absolute', address: this.long(high) };
    const base = this.pc;
    const extended = this.extension !== undefined;
    const offset = signExtended(this.long(high), extended ? 20 : 16);
    if (register !== PC) return { mode: 'indexed', register, offset };
    // Without an extension word, an address that starts in the lower 64 KB stays there.
    return { mode: 'symbolic', address: (base + offset) & (extended || base > 0xffff ? 0xfffff : 0xffff) };
  }

  /** The indexed mode of `MOVA` and `CALLA`: a 16-bit index in a 20-bit sum. */
  private addressIndexed(register: number): Operand {
    const base = this.pc;
    const offset = signExtended(this.word(), 16);
    return register === PC
      ? { mode: 'symbolic', address: (base + offset) & 0xfffff }
      : { mode: 'indexed', register, offset };
  }

  private addressInstruction(opcode: number): Decoded {
    const [from, id, to] = [opcode >> 8, (opcode >> 4) & 15, opcode & 15];
    const operation = id < 8 ? 'mov' : ADDRESS_OPERATIONS[id & 3];
    let [source, destination] = [inRegister(from), inRegister(to)];
    if (id === 1 && from === PC) return undefined;
    if (id < 2) source = { mode: id === 0 ? 'indirect' : 'increment', register: from };
    else if (id === 2) source = { mode: 'absolute', address: this.long(from) };
    else if (id === 3) source = this.addressIndexed(from);
    else if (id === 6) destination = { mode: 'absolute', address: this.long(to) };
    else if (id === 7) destination = this.addressIndexed(to);
    else if (id < 12) source = { mode: 'immediate', value: this.long(from) };
    // `INCDA` and `DECDA` are `ADDA` and `SUBA` from the constant generator, which gives them 2.
    else if (id >= 14 && from === CG) source = { mode: 'constant', value: 2 };
    return { kind: 'binary', operation, source, destination, form: 'address', width: 20 };
  }

  private callAddress(opcode: number): Decoded {
    const source = this.callee((opcode >> 4) & 15, opcode & 15);
    return source && { kind: 'call', source, form: 'address', width: 20 };
  }

  private callee(id: number, field: number): Operand | undefined {
    const base = this.pc;
    switch (id) {
      case 4:
        return inRegister(field);
      case 5:
        return this.addressIndexed(field);
      case 6:
        return { mode: 'indirect', register: field };
      case 7:
        return field === PC ? undefined : { mode: 'increment', register: field };
      case 8:
        return { mode: 'absolute', address: this.long(field) };
      case 9:
        return { mode: 'symbolic', address: (base + this.long(field)) & 0xfffff };
      case 11:
        return { mode: 'immediate', value: this.long(field) };
      default:
        return undefined;
    }
  }
}

function multipleShift(opcode: number): Decoded {
  const id = (opcode >> 8) & 3;
  return {
    kind: 'unary',
    operation: MULTIPLE_SHIFTS[id],
    destination: inRegister(opcode & 15),
    form: 'multiple',
    width: opcode & 0x10 ? 16 : 20,
    repeat: { count: (opcode >> 10) + 1 },
    zeroCarry: id === 3,
  };
}

function multipleTransfer(opcode: number): Decoded {
  const pops = (opcode & 0x200) !== 0;
  const registers = Array.from({ length: ((opcode >> 4) & 15) + 1 }, (_, i) => (opcode & 15) + (pops ? i : -i));
  if (registers.some((register) => register < 0 || register > 15)) return undefined;
  return { kind: pops ? 'popm' : 'pushm', registers, form: 'multiple', width: opcode & 0x100 ? 16 : 20 };
}
