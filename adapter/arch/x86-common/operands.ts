// Operands in AT&T's syntax.
import { parseNumber } from '../common/capstone-text';
import { constant, operandsIn, product, register, sum, type Term, UNKNOWN } from '../data-flow';
import type { DecodedInstruction } from '../instructions';

const PREFIXES = /^((lock|rep\w*|notrack|bnd|data16|xacquire|xrelease) )+/;
const MEMORY = /^(?:%(\w)s:)?(-?(?:0x[\da-f]+|\d+))?(?:\((?:%(\w+))?(?:, ?%(\w+)(?:, ?(\d))?)?\))?$/;
const NUMBERED_SIZES: Readonly<Record<string, number>> = { '': 8, d: 4, w: 2, b: 1 };
const VECTOR_SIZES: Readonly<Record<string, number>> = { x: 16, y: 32, z: 64 };

export interface MemoryOperand {
  readonly segment?: string;
  readonly displacement: bigint;
  readonly base?: string;
  readonly index?: string;
  readonly scale: bigint;
}

/** Without prefixes, masks and the `*` of an indirect branch. */
export function parse({ text }: DecodedInstruction): { mnemonic: string; operands: string[] } {
  const [mnemonic, ...rest] = text.replace(PREFIXES, '').split(' ');
  const operands = operandsIn(rest.join(' ').replace(/\{[^}]*\}|\*/g, ''));
  return { mnemonic, operands: operands.filter(Boolean) };
}

/** The general register that an operand is part of. */
export function generalRegister(operand: string): { name: string; size: number } | undefined {
  const numbered = /^%?(r\d+)([dwb]?)$/.exec(operand);
  if (numbered) return { name: numbered[1], size: NUMBERED_SIZES[numbered[2]] };
  const byte = /^%?(?:([a-d])[lh]|([sd]i|[sb]p)l)$/.exec(operand);
  if (byte) return { name: byte[1] ? `r${byte[1]}x` : `r${byte[2]}`, size: 1 };
  const wider = /^%?([re]?)([a-d]x|[sd]i|[sb]p)$/.exec(operand);
  return wider ? { name: `r${wider[2]}`, size: { r: 8, e: 4 }[wider[1]] ?? 2 } : undefined;
}

export function vectorSize(operand: string): number | undefined {
  return /^%?[xyz]mm/.test(operand) ? VECTOR_SIZES[operand.replace('%', '')[0]] : undefined;
}

export function memoryOperand(operand: string): MemoryOperand | undefined {
  const match = MEMORY.exec(operand);
  if (!match) return undefined;
  const [, segment, displacement = '0', base, index, scale = '1'] = match;
  return { segment, displacement: parseNumber(displacement), base, index, scale: BigInt(scale) };
}

function addressRegister(name: string): Term {
  const general = generalRegister(name);
  return general?.size === 8 ? register(general.name) : UNKNOWN;
}

export function addressOf({ segment, displacement, base, index, scale }: MemoryOperand, next: bigint): Term {
  if (base === 'rip') return constant(next + displacement);
  const parts = [
    ...(segment === 'f' || segment === 'g' ? [register(`${segment}s_base`)] : []),
    ...(base ? [addressRegister(base)] : []),
    ...(index && index !== 'riz' ? [product(addressRegister(index), constant(scale))] : []),
    constant(displacement),
  ];
  return parts.reduce(sum);
}
