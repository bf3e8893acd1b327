// For Arm and Thumb code alike.
import { numbered } from '../../registers/tables';
import { addressing, immediate, modified, type OperandReader } from '../arm-common/operands';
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
  type Step,
  sum,
  type Term,
  UNKNOWN,
} from '../data-flow';
import type { DecodedInstruction } from '../instructions';

const CONDITION = '(eq|ne|hs|lo|cs|cc|mi|pl|vs|vc|hi|ls|ge|lt|gt|le)?';
const matcher = (names: string) => new RegExp(`^(${names})${CONDITION}$`);
const BRANCH = matcher('b|bl|bx|blx|cbn?z|tb[bh]');
const SINGLE = matcher('(?:ldr|str|lda|stl)(?:ex)?(?:s?[bh]|d)?|vldr|vstr|vld[1-4]|vst[1-4]');
const MULTIPLE = matcher('v?push|v?pop|v?(?:ldm|stm)(?:ia|ib|da|db)?');
const ARITHMETIC = matcher('movw|movt|addw|subw|(?:mov|add|sub|rsb|and|lsl|lsr|mul)s?|mla|[su]xt[bh]|[su]div');
const ONLY_READS = matcher('cmp|cmn|tst|teq|pld|pldw|pli|msr|vmsr|mcrr?');
const TWO_RESULTS = /^([su]m(ull|lal|lsl|aal)|vmov|mrrc)/;
const ALIASES: Readonly<Record<string, string | undefined>> = { sb: 'r9', sl: 'r10', fp: 'r11', ip: 'r12' };
const SIZES: Readonly<Record<string, number | undefined>> = { b: 1, h: 2, s: 4, d: 8 };
/** Four double registers. */
const LONGEST_VECTOR_ACCESS = 32;

function generalRegister(text = ''): string | undefined {
  return /^(r\d+|sp|lr|pc)$/.test(text) ? text : ALIASES[text];
}

function written(text: string | undefined, value: Term): Record<string, Term> {
  const name = generalRegister(text);
  return name ? { [name]: value } : {};
}

function readerAt(pc: bigint): OperandReader {
  return function read(text = ''): Term {
    if (text.startsWith('-')) return product(read(text.slice(1)), constant(-1));
    const name = generalRegister(text);
    if (name === 'pc') return constant(pc);
    return name ? register(name) : immediate(text);
  };
}

function branchStep(name: string, operands: readonly string[], read: OperandReader, target?: bigint): Step {
  if (name === 'bx' && operands[0] === 'lr') return { transfer: { kind: 'return' } };
  return {
    transfer: {
      kind: name.startsWith('bl') ? 'call' : 'jump',
      target: target === undefined ? read(operands[0]) : constant(target),
      isConditional: name.startsWith('cb'),
    },
  };
}

function singleStep(name: string, operands: readonly string[], read: OperandReader): Step {
  const place = operands.findIndex((operand) => operand.startsWith('['));
  if (place < 0) return { writes: written(operands[0], UNKNOWN) };
  const { address, base, updated } = addressing(operands.slice(place), read);
  const writes = updated ? written(base, updated) : {};
  const isStore = /^v?st/.test(name);
  if (name.startsWith('v')) {
    const size = SIZES[operands[0][0]] ?? LONGEST_VECTOR_ACCESS;
    return { writes, accesses: [{ address, size, stored: isStore ? UNKNOWN : undefined }] };
  }
  const hasStatus = isStore && name.includes('ex');
  if (hasStatus) Object.assign(writes, written(operands[0], UNKNOWN));
  const size = /[bh]$/.test(name) ? (SIZES[name.slice(-1)] ?? 4) : 4;
  const accesses = operands.slice(hasStatus ? 1 : 0, place).map((data, index) => {
    const each = sum(address, constant(index * size));
    if (!isStore) Object.assign(writes, written(data, extended(load(each, size), size, /s[bh]$/.test(name))));
    return { address: each, size, stored: isStore ? read(data) : undefined };
  });
  return { writes, accesses };
}

function multipleStep(name: string, operands: readonly string[], read: OperandReader): Step {
  const isStack = /push|pop/.test(name);
  const base = isStack ? 'sp' : operands[0].replace('!', '');
  const listed = operandsIn(operands[operands.length - 1].replace(/[{}^]/g, ''));
  const size = name.startsWith('v') && listed[0].startsWith('d') ? 8 : 4;
  const total = size * listed.length;
  const isDownwards = /push|d[ab]$/.test(name);
  const lowest = (isDownwards ? -total : 0) + (/(ib|da)$/.test(name) ? size : 0);
  const isStore = /push|stm/.test(name);
  const isWrittenBack = isStack || operands[0].endsWith('!');
  const writes = isWrittenBack ? written(base, sum(read(base), constant(isDownwards ? -total : total))) : {};
  const accesses = listed.map((data, index) => {
    const address = sum(read(base), constant(lowest + index * size));
    if (!isStore) Object.assign(writes, written(data, load(address, size)));
    return { address, size, stored: isStore ? read(data) : undefined };
  });
  return { writes, accesses };
}

function arithmeticStep(name: string, operands: readonly string[], read: OperandReader): Step {
  const [target] = operands;
  // Thumb leaves out a first source that is also the target.
  const sources = operands.length === 2 ? operands : operands.slice(1);
  const [first, second] = [read(sources[0]), modified(read(sources[1]), sources.at(2))];
  const only = operands.length === 2 ? second : UNKNOWN;
  const result = (value: Term) => ({ writes: written(target, value) });
  // prettier-ignore
  switch (name.replace(/[sw]$/, '')) {
    case 'mov': return result(only);
    case 'movt': return result(sum(extended(first, 2), product(only, constant(0x10000))));
    case 'add': return result(sum(first, second));
    case 'sub': return result(difference(first, second));
    case 'rsb': return result(difference(second, first));
    case 'and': return result(operation('and', first, second));
    case 'mul': return result(product(first, second));
    case 'mla': return result(sum(read(sources[2]), product(first, read(sources[1]))));
    case 'lsl': case 'lsr': return result(modified(first, `${name.slice(0, 3)} ${sources[1]}`));
    case 'sdiv': case 'udiv': return { ...result(UNKNOWN), divisor: second };
    default: return result(modified(only, name));
  }
}

/** Writing `pc` is a jump, and taking it from the stack or from `lr` is a return. */
function withJump(step: Step, text: string): Step {
  const { pc, ...writes } = step.writes ?? {};
  if (!step.writes?.pc) return step;
  const isReturn = /^pop|\bsp\b|pc, lr$/.test(text);
  return { ...step, writes, transfer: isReturn ? { kind: 'return' } : { kind: 'jump', target: pc } };
}

/** What may or may not have happened leaves nothing known. */
function conditional({ writes = {}, accesses, transfer, divisor }: Step): Step {
  const leaves = transfer && transfer.kind !== 'call';
  return {
    writes: leaves ? {} : overwritten(Object.keys(writes)),
    accesses: accesses?.map((access) => ({ ...access, stored: access.stored && UNKNOWN })),
    transfer: transfer && { ...transfer, isConditional: true },
    divisor,
  };
}

function stepOf({ text, target }: DecodedInstruction, address: bigint, isThumb: boolean): Step {
  const mnemonic = mnemonicOf(text).replace(/\..*/, '');
  const operands = operandsIn(text.slice(mnemonicOf(text).length));
  if (mnemonic === 'nop') return { isPadding: true };
  if (mnemonic === 'udf' || mnemonic === 'trap') return { transfer: { kind: 'return' } };
  if (mnemonic.startsWith('svc')) return { writes: overwritten(['r0']) };
  if (ONLY_READS.test(mnemonic)) return {};
  const pc = address + (isThumb ? 4n : 8n);
  const read = readerAt(/\[pc|pc, #/.test(text) ? pc & ~3n : pc);
  for (const [pattern, build] of [
    [BRANCH, branchStep],
    [SINGLE, singleStep],
    [MULTIPLE, multipleStep],
    [ARITHMETIC, arithmeticStep],
  ] as const) {
    const match = operands.length > 0 && pattern.exec(mnemonic);
    if (!match) continue;
    const step = withJump(build(match[1], operands, read, target), text);
    return match[2] ? conditional(step) : step;
  }
  const mayWriteAny = TWO_RESULTS.test(mnemonic) || mnemonic.startsWith('mrc') || text.includes('[');
  const results = mayWriteAny ? text.split(/\W+/) : operands.slice(0, 1);
  return withJump({ writes: overwritten(results.flatMap((operand) => generalRegister(operand) ?? [])) }, text);
}

export const dataFlow: DataFlow = {
  registers: [...numbered('r', 13), 'sp', 'lr'],
  stackPointer: 'sp',
  scratch: [...numbered('r', 4), 'r12', 'lr'],
  results: numbered('r', 4),
  stepOf,
  // Run-time ABI for the Arm Architecture, "Integer (32/32 → 32) division functions".
  divisorOfRoutine: (name) => (/^__(aeabi_u?idiv(mod)?|u?(div|mod)si3)(@plt)?$/.test(name) ? 'r1' : undefined),
};
