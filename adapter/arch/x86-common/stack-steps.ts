// The lengths of instructions and what they do to the stack (Intel's Software Developer's Manual, volume 2, appendix A).
import type { FrameView } from '../frames';
import { pushOrPop, setTo, type StackStep } from '../unwinding/code-paths';
import { bitsOf } from '../unwinding/frame-helpers';

const LONGEST_INSTRUCTION = 15;
const [SP, BP] = [4, 5];

/**
 * What follows each opcode, sixteen to a row. `m`: a ModR/M operand. `b`, `w`, `z`: an immediate of 1, 2, or 2 to 4 bytes.
 * `B`, `Z`: an operand and then such an immediate. `a`: an address. `p` is a prefix, and `x` is not followed.
 */
// prettier-ignore
const ONE_BYTE_MAP =
  'mmmmbz..mmmmbz.x' + 'mmmmbz..mmmmbz..' + 'mmmmbzp.mmmmbzp.' + 'mmmmbzp.mmmmbzp.' +
  '................' + '................' + 'xxxmppppzZbB....' + 'bbbbbbbbbbbbbbbb' +
  'BZxBmmmmmmmmmmmm' + '..........x.xx..' + 'aaaa....bz......' + 'bbbbbbbbzzzzzzzz' +
  'BBw.xxBZx.xxxbxx' + 'mmmmxxx.mmmmmmmm' + 'bbbbbbbbzzxb....' + 'pxppx.mm......mm';
// prettier-ignore
const TWO_BYTE_MAP =
  'mmmmx..x..xxxmxx' + 'mmmmmmmmmmmmmmmm' + 'mmmmxxxxmmmmmmmm' + '......xxxxxxxxxx' +
  'mmmmmmmmmmmmmmmm' + 'mmmmmmmmmmmmmmmm' + 'mmmmmmmmmmmmmmmm' + 'BBBBmmm.mmxxmmmm' +
  'zzzzzzzzzzzzzzzz' + 'mmmmmmmmmmmmmmmm' + 'xx.mBmxxxxxmBmmm' + 'mmmmmmmmmxBmmmmm' +
  'mmBmBBBm........' + 'mmmmmmmmmmmmmmmm' + 'mmmmmmmmmmmmmmmm' + 'mmmmmmmmmmmmmmmx';

/** The bytes that a ModR/M byte, its SIB byte and their displacement take. */
export function operandLength(modrm: number, sib: number): number {
  const [mode, base] = [modrm >> 6, modrm & 7];
  if (mode === 3) return 1;
  const hasSib = base === SP;
  return 1 + Number(hasSib) + [(hasSib ? sib & 7 : base) === BP ? 4 : 0, 1, 4][mode];
}

interface Instruction {
  /** With its map, counted from 0, in the byte above. */
  readonly opcode: number;
  readonly rex: number;
  readonly size: number;
  /** What follows the opcode. */
  readonly operands: Buffer;
  readonly immediate: number;
}

/** The opcode map that the escape bytes, or a VEX or EVEX prefix, at `at` select, and how many bytes they take. */
function mapAt(code: Buffer, at: number): [map: number, length: number] {
  if (code[at] === 0x0f) {
    if (code[at + 1] === 0x38) return [2, 2];
    return code[at + 1] === 0x3a ? [3, 2] : [1, 1];
  }
  if (code[at] === 0xc5) return [1, 2]; // VEX, in two bytes
  if (code[at] === 0xc4) return [code[at + 1] & 7, 3]; // VEX, in three
  if (code[at] === 0x62) return [code[at + 1] & 7, 4]; // EVEX
  return [0, 0];
}

function decode(code: Buffer, word: number): Instruction | undefined {
  let at = 0;
  while (ONE_BYTE_MAP[code[at]] === 'p') at++;
  const full = code.subarray(0, at).includes(0x66) ? 2 : 4;
  const rex = word === 8 && code[at] >> 4 === 4 ? code[at++] : 0;
  const [map, escape] = mapAt(code, at);
  const byte = code[at + escape];
  const opcode = (map << 8) | byte;
  const operands = code.subarray(at + escape + 1);
  const isTest = (opcode === 0xf6 || opcode === 0xf7) && bitsOf(operands[0], 3, 3) < 2;
  const form = isTest ? 'BZ'[opcode & 1] : ([ONE_BYTE_MAP, TWO_BYTE_MAP][map]?.[byte] ?? (map === 3 ? 'B' : 'm'));
  const operand = 'mBZ'.includes(form) ? operandLength(operands[0], operands[1]) : 0;
  const widthWithRex = opcode >> 3 === 0x17 ? 8 : 4; // Only movabs has 8 bytes.
  const width = rex & 8 ? widthWithRex : full;
  const immediate = { b: 1, B: 1, w: 2, z: width, Z: width, a: word }[form] ?? 0;
  if (form === 'x' || !(operand + immediate <= operands.length) || at + escape >= code.length) return undefined;
  const size = at + escape + 1 + operand + immediate;
  return {
    opcode,
    rex,
    size,
    operands,
    immediate: immediate ? operands.readIntLE(operand, Math.min(immediate, 4)) : 0,
  };
}

/** The register and the displacement of a memory operand that has nothing else. */
function baseAndOffset({ rex, operands }: Instruction): [base: number, offset: number] | undefined {
  const [mode, base] = [operands[0] >> 6, operands[0] & 7];
  const hasSib = base === SP;
  if (mode === 3 || (mode === 0 && base === BP) || (hasSib && (operands[1] !== 0x24 || rex & 2))) return undefined;
  return [base + (rex & 1) * 8, mode === 0 ? 0 : operands.readIntLE(hasSib ? 2 : 1, mode === 1 ? 1 : 4)];
}

/** `mov`, `lea`, and arithmetic that has a register as its destination. */
function registerWrite(instruction: Instruction): [to: number, from?: number, bytes?: number] | undefined {
  const { opcode, rex, operands, immediate } = instruction;
  const [mode, operation] = [operands[0] >> 6, bitsOf(operands[0], 3, 3)];
  const [register, other] = [operation + (rex & 4) * 2, (operands[0] & 7) + (rex & 1) * 8];
  if (opcode === 0x8d) return [register, ...(baseAndOffset(instruction) ?? [])]; // lea
  if (opcode === 0x8b) return mode === 3 ? [register, other] : [register]; // mov
  if (mode !== 3) return undefined;
  if (opcode === 0x89) return [other, register]; // mov
  if (opcode === 0x01 || opcode === 0x29) return [other]; // add, sub
  if ((opcode !== 0x81 && opcode !== 0x83) || operation === 7) return undefined; // Arithmetic with an immediate, but for cmp
  return operation === 0 || operation === 5 ? [other, other, operation === 0 ? immediate : -immediate] : [other];
}

/** `names` are the general registers in the order of their encoding. */
export function stepAt(address: bigint, { memory }: FrameView, names: readonly string[]): StackStep | undefined {
  const word = memory.wordSize;
  const instruction = decode(Buffer.from(memory.read(address, LONGEST_INSTRUCTION)), word);
  if (!instruction) return undefined;
  const { opcode, rex, size, operands, immediate } = instruction;
  const nameOf = (number: number) => (number === SP ? 'sp' : names[number]);
  const target = address + BigInt(size + immediate);
  const group = opcode === 0xff ? bitsOf(operands[0], 3, 3) : undefined;

  if (opcode >> 4 === 5)
    return { size, changes: pushOrPop(opcode & 8 ? 'load' : 'store', [nameOf((opcode & 7) + (rex & 1) * 8)], word) };
  // A call to the next instruction is how i386 code finds its own address.
  // push of an immediate or of memory, and a call of the next instruction
  if (opcode === 0x68 || opcode === 0x6a || group === 6 || (opcode === 0xe8 && immediate === 0))
    return { size, changes: [setTo('sp', 'sp', -word)] };
  // leave
  if (opcode === 0xc9) return { size, changes: [setTo('sp', names[BP]), ...pushOrPop('load', [names[BP]], word)] };
  // ret
  if (opcode === 0xc2 || opcode === 0xc3) return { size, changes: pushOrPop('load', ['pc'], word), flow: 'return' };
  if (opcode === 0xe8 || group === 2) return { size, flow: 'call' }; // call
  if (opcode === 0xe9 || opcode === 0xeb) return { size, flow: 'stop', target }; // jmp
  if (opcode >> 4 === 0x7 || opcode >> 4 === 0x18) return { size, target }; // jcc
  if (group === 4) return { size, flow: 'stop' };
  const movesWord = (opcode === 0x89 || opcode === 0x8b) && (word === 4 || (rex & 8) !== 0); // mov
  const [base, offset = 0] = (movesWord && baseAndOffset(instruction)) || [];
  if (base !== undefined) {
    const register = nameOf(bitsOf(operands[0], 3, 3) + (rex & 4) * 2);
    return { size, changes: [{ kind: opcode === 0x8b ? 'load' : 'store', register, base: nameOf(base), offset }] };
  }
  const [to, from, bytes] = registerWrite(instruction) ?? [];
  return {
    size,
    changes: to === undefined ? [] : [setTo(nameOf(to), from === undefined ? undefined : nameOf(from), bytes)],
  };
}
