import { numbered } from '../../registers/tables';
import { addressing, immediate, modified } from '../arm-common/operands';
import { mnemonicOf } from '../common/capstone-text';
import {
  constant,
  type DataFlow,
  difference,
  extended,
  load,
  operandsIn,
  operation,
  overwritten,
  product,
  register,
  shiftedLeft,
  type Step,
  sum,
  type Term,
  UNKNOWN,
} from '../data-flow';
import type { DecodedInstruction } from '../instructions';
import { laneAccess } from './lane-access';

const REGISTER_SIZES: Readonly<Record<string, number | undefined>> = { b: 1, h: 2, s: 4, w: 4, d: 8, x: 8, q: 16 };
/** Four vectors of the greatest length. */
const LONGEST_ACCESS = 1024;
const PLAIN_LOAD = /^ld(?:u?r|n?p|a?x[rp]|ar|apu?r)(s?)([bhw]?)$/;
const PLAIN_STORE = /^st(?:u?r|n?p|lu?r)([bh]?)$/;
const ATOMIC = /^(swp|ld(add|clr|eor|set|[su]max|[su]min))/;
const ONLY_READS = /^(c?cm[pn]|tst|msr|prf\w+|dc|ic|cterm\w+)$/;

function wholeRegister(text = ''): string | undefined {
  if (/^[wx]\d+$/.test(text)) return `x${text.slice(1)}`;
  return { sp: 'sp', wsp: 'sp', fp: 'x29', lr: 'x30' }[text];
}

function sizeOf(text = ''): number | undefined {
  return text === 'fp' || text === 'lr' ? 8 : REGISTER_SIZES[text[0]];
}

function read(text = ''): Term {
  if (/^[wx]zr$/.test(text)) return constant(0);
  const name = wholeRegister(text);
  if (!name) return immediate(text);
  return text.startsWith('w') ? extended(register(name), 4) : register(name);
}

function written(text: string | undefined, value: Term): Record<string, Term> {
  const name = wholeRegister(text);
  return name ? { [name]: text?.startsWith('w') ? extended(value, 4) : value } : {};
}

function transferStep(mnemonic: string, operands: readonly string[], target?: bigint): Step | undefined {
  if (/^(e?ret|brk|udf|hlt)/.test(mnemonic)) return { transfer: { kind: 'return' } };
  const indirect = /^b(l?)r(a[ab]z?)?$/.exec(mnemonic);
  if (indirect) return { transfer: { kind: indirect[1] ? 'call' : 'jump', target: read(operands[0]) } };
  if (!/^(bl?|bc?\.\w+|[ct]bn?z)$/.test(mnemonic)) return undefined;
  const kind = mnemonic === 'bl' ? 'call' : 'jump';
  const isConditional = mnemonic.length > 2;
  return { transfer: { kind, isConditional, target: target === undefined ? UNKNOWN : constant(target) } };
}

function memoryStep(mnemonic: string, data: readonly string[], place: readonly string[]): Step {
  const { address, base, updated } = addressing(place, read);
  const writeBack = updated ? written(base, updated) : {};
  const [loading, storing] = [PLAIN_LOAD.exec(mnemonic), PLAIN_STORE.exec(mnemonic)];
  const size = REGISTER_SIZES[loading?.[2] ?? storing?.[1] ?? ''] ?? sizeOf(data[0]);
  if (size && (loading || storing)) {
    const addresses = data.map((_, index) => sum(address, constant(index * size)));
    const accesses = addresses.map((each, index) => ({
      address: each,
      size,
      stored: storing ? read(data[index]) : undefined,
    }));
    const loaded = (index: number) => extended(load(addresses[index], size), size, loading?.[1] === 's');
    const writes = loading ? data.flatMap((text, index) => Object.entries(written(text, loaded(index)))) : [];
    return { accesses, writes: { ...Object.fromEntries(writes), ...writeBack } };
  }
  const isLoad = mnemonic.startsWith('ld') && !ATOMIC.test(mnemonic);
  const results = ATOMIC.test(mnemonic) ? data.slice(1) : data;
  return {
    accesses: [{ address, size: size ? 16 : LONGEST_ACCESS, stored: isLoad ? undefined : UNKNOWN }],
    writes: { ...overwritten(results.flatMap((text) => wholeRegister(text) ?? [])), ...writeBack },
  };
}

/** `sbfiz` and `ubfiz`, which scale an index as they widen it. */
function insertedInZero(mnemonic: string, [source, position, width]: readonly Term[]): Term {
  if (width.kind !== 'constant') return UNKNOWN;
  const isSigned = mnemonic === 'sbfiz';
  if (width.value === 32n) return shiftedLeft(extended(source, 4, isSigned), position);
  return isSigned ? UNKNOWN : shiftedLeft(operation('and', source, constant((1n << width.value) - 1n)), position);
}

function resultOf(mnemonic: string, [target, ...sources]: readonly string[]): Term {
  const [first, second, third] = [0, 1, 2].map((index) => read(sources[index]));
  const widened = (term: Term) => extended(term, 4, mnemonic.startsWith('s'));
  // prettier-ignore
  switch (mnemonic) {
    case 'mov': case 'adr': case 'adrp': return sources.length === 1 ? first : UNKNOWN;
    case 'add': case 'adds': return sum(first, modified(second, sources.at(2)));
    case 'sub': case 'subs': return difference(first, modified(second, sources.at(2)));
    case 'and': case 'ands': return operation('and', first, modified(second, sources.at(2)));
    case 'lsl': case 'lsr': return modified(first, `${mnemonic} ${sources[1]}`);
    case 'sxtb': case 'sxth': case 'sxtw': case 'uxtb': case 'uxth': return modified(first, mnemonic);
    case 'addpl': return sum(first, product(second, register('vg')));
    case 'addvl': return sum(first, product(second, product(register('vg'), constant(8))));
    case 'mul': return product(first, second);
    case 'madd': return sum(third, product(first, second));
    case 'smull': case 'umull': return product(widened(first), widened(second));
    case 'smaddl': case 'umaddl': return sum(third, product(widened(first), widened(second)));
    case 'sbfiz': case 'ubfiz': return insertedInZero(mnemonic, [first, second, third]);
    case 'movk': {
      const kept = operation('and', read(target), difference(constant(-1), modified(constant(0xffff), sources.at(1))));
      return sum(kept, modified(first, sources.at(1)));
    }
    default: return UNKNOWN;
  }
}

function stepOf({ text, target }: DecodedInstruction): Step {
  const mnemonic = mnemonicOf(text);
  const operands = operandsIn(text.slice(mnemonic.length));
  if (mnemonic === 'nop') return { isPadding: true };
  if (mnemonic === 'svc') return { writes: overwritten(['x0']) };
  if (/^(pac|aut|xpac)\w*(sp|z|lri|1716)$/.test(mnemonic)) return { writes: overwritten(['x17', 'x30']) };
  if (ONLY_READS.test(mnemonic)) return {};
  const transfer = transferStep(mnemonic, operands, target);
  if (transfer) return transfer;
  // The instructions that copy and set memory advance all of their registers.
  if (/^(cpy|set)\w*[pme]/.test(mnemonic)) return { writes: overwritten(text.match(/\bx\d+/g) ?? []) };
  const place = operands.findIndex((operand) => operand.startsWith('['));
  if (place >= 0) return memoryStep(mnemonic, operands.slice(0, place), operands.slice(place));
  if (mnemonic === 'ldr' && target !== undefined)
    return { writes: written(operands[0], load(constant(target), sizeOf(operands[0]) ?? 8)) };
  return { writes: written(operands[0], resultOf(mnemonic, operands)) };
}

export const dataFlow: DataFlow = {
  registers: [...numbered('x', 31), 'sp'],
  fixedRegisters: ['vg'],
  stackPointer: 'sp',
  scratch: [...numbered('x', 19), 'x30'],
  results: ['x0', 'x1'],
  addressMask: (1n << 56n) - 1n,
  stepOf,
  laneAccess,
};
