import { names, numbered } from '../../registers/tables';
import { parseNumber } from '../common/capstone-text';
import {
  type Access,
  constant,
  type DataFlow,
  difference,
  extended,
  load,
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
import { SUFFIX_SIZES } from './vector-flow';
import { laneAccess } from './lane-access';
import { addressOf, generalRegister, memoryOperand, parse, vectorSize } from './operands';

const SCRATCH = names('rax rcx rdx rsi rdi r8 r9 r10 r11');
const REGISTERS = [...SCRATCH, ...names('rbx rbp rsp'), ...numbered('r', 4, 12)];
const RSP = register('rsp');

const ONLY_READS = /^((cmp|test|bt)[bwlq]?|v?u?comis[sd]|v?ptest|f(i?ld|i?add|i?sub|i?mul|i?div|i?com)\w*|v?ldmxcsr)$/;
const NO_ACCESS = /^(prefetch\w*|endbr64|pause|[lms]fence|vzero\w+|cl[cd]|st[cd]|wait|emms)$/;
const ALIGNED = /^v?mov(ap[sd]|dqa\d*|nt(dqa?|p[sd]))$/;
/** What instructions change besides their last operand. */
const IMPLICIT_WRITES: readonly (readonly [RegExp, string])[] = [
  [/^(cwtd|cltd|cqto)$/, 'rdx'],
  [/^(cbtw|cwtl|lahf|xlatb|xbegin|cmpxchg[bwlq])$/, 'rax'],
  [/^(cmpxchg(8|16)b|rdtsc|xgetbv|rdpkru|rdpmc)$/, 'rax rdx'],
  [/^(cpuid|rdtscp)$/, 'rax rbx rcx rdx'],
  [/^(syscall|int)$/, 'rax rcx r11'],
  [/^v?pcmp[ei]stri$/, 'rcx'],
  [/^(movs|cmps)[bwlq]$/, 'rcx rsi rdi'],
  [/^(stos|scas)[bwlq]$/, 'rcx rdi'],
  [/^lods[bwlq]$/, 'rcx rsi'],
  [/^(pushf|popf|enter)\w?$/, 'rsp rbp'],
];

const BINARY: Readonly<Record<string, ((target: Term, source: Term) => Term) | undefined>> = {
  mov: (_, source) => source,
  movabs: (_, source) => source,
  add: sum,
  sub: difference,
  imul: product,
  shl: shiftedLeft,
  sal: shiftedLeft,
  and: (target, source) => operation('and', target, source),
};

/** One instruction's operands, as terms. */
class Operands {
  readonly mnemonic: string;
  readonly texts: readonly string[];
  /** Of a memory operand. */
  readonly size: number;

  constructor(
    instruction: DecodedInstruction,
    private readonly next: bigint,
  ) {
    ({ mnemonic: this.mnemonic, operands: this.texts } = parse(instruction));
    this.size = memorySize(this.mnemonic, this.texts);
  }

  address(position: number): Term | undefined {
    const memory = memoryOperand(this.texts.at(position) ?? '?');
    return memory && addressOf(memory, this.next);
  }

  /** Above the operand's size, its bits mean nothing. */
  value(position: number): Term {
    const text = this.texts.at(position) ?? '?';
    if (/^\$-?(0x[\da-f]+|\d+)$/.test(text)) return constant(parseNumber(text.slice(1)));
    const general = generalRegister(text);
    if (general) return /^%[a-d]h$/.test(text) ? UNKNOWN : register(general.name);
    const address = this.address(position);
    return address ? load(address, this.size) : UNKNOWN;
  }

  reads(): Access[] {
    const alignment = ALIGNED.test(this.mnemonic) ? this.size : undefined;
    return this.texts.flatMap((_, position) => {
      const address = this.address(position);
      return address ? { address, size: this.size, alignment } : [];
    });
  }

  /** The step that puts `result` in the last operand. */
  assigning(result: Term, accesses = this.reads()): Step {
    const general = generalRegister(this.texts.at(-1) ?? '');
    if (general) return { accesses, writes: { [general.name]: inWholeRegister(result, general.size) } };
    const written = this.address(-1) && accesses.at(-1);
    return { accesses: written ? [...accesses.slice(0, -1), { ...written, stored: result }] : accesses };
  }
}

/** Writing 32 bits clears the rest of a register, and writing fewer keeps it. */
function inWholeRegister(result: Term, size: number): Term {
  if (size < 4) return UNKNOWN;
  return size === 4 ? extended(result, 4) : result;
}

function memorySize(mnemonic: string, operands: readonly string[]): number {
  const widening = /^mov[sz]([bwl])[wlq]$/.exec(mnemonic);
  if (widening) return SUFFIX_SIZES[widening[1]];
  const vector = Math.max(0, ...operands.map((operand) => vectorSize(operand) ?? 0));
  if (vector === 0) return /^(f|cmpxchg16b)/.test(mnemonic) ? 16 : (SUFFIX_SIZES[mnemonic.slice(-1)] ?? 8);
  if (/^v?(movd|[^p]\w+ss)$/.test(mnemonic)) return 4;
  return /^v?(movq|mov[lh]p[sd]|[^p]\w+sd)$/.test(mnemonic) ? 8 : vector;
}

function transferStep(operands: Operands, { target }: DecodedInstruction, isIndirect: boolean): Step | undefined {
  const { mnemonic } = operands;
  if (/^(l?ret|iret|ud[012]|hlt|int3)/.test(mnemonic)) return { transfer: { kind: 'return' } };
  if (!/^(call|j|loop)/.test(mnemonic)) return undefined;
  const direct = target === undefined ? UNKNOWN : constant(target);
  return {
    accesses: isIndirect ? operands.reads() : [],
    writes: overwritten(mnemonic.startsWith('loop') ? ['rcx'] : []),
    transfer: {
      kind: mnemonic.startsWith('call') ? 'call' : 'jump',
      target: isIndirect ? operands.value(0) : direct,
      isConditional: !/^(call|jmp)/.test(mnemonic),
    },
  };
}

function stackStep(operands: Operands): Step | undefined {
  switch (operands.mnemonic) {
    case 'pushq': {
      const top = sum(RSP, constant(-8));
      const pushed = { address: top, size: 8, stored: operands.value(0) };
      return { writes: { rsp: top }, accesses: [...operands.reads(), pushed] };
    }
    case 'popq': {
      const { writes, accesses = [] } = operands.assigning(load(RSP, 8));
      return { writes: { rsp: sum(RSP, constant(8)), ...writes }, accesses: [{ address: RSP, size: 8 }, ...accesses] };
    }
    case 'leave':
      return { writes: { rsp: sum(register('rbp'), constant(8)), rbp: UNKNOWN } };
    default:
      return undefined;
  }
}

/** What goes in the last operand. */
function resultOf(operands: Operands): Term {
  const { mnemonic, texts, size } = operands;
  const name = mnemonic.replace(/[bwlq]$/, '');
  const [source, target] = [operands.value(0), operands.value(-1)];
  if (/^mov[sz][bwl][wlq]$/.test(mnemonic)) return extended(source, size, mnemonic[3] === 's');
  if (texts.length === 3) return name === 'imul' ? product(operands.value(1), source) : UNKNOWN;
  if (texts.length === 2) {
    if (name === 'xor' && texts[0] === texts[1]) return constant(0);
    if (name === 'shr' && source.kind === 'constant') return operation('shiftRight', extended(target, size), source);
    return BINARY[name]?.(target, source) ?? UNKNOWN;
  }
  if (name === 'inc' || name === 'dec') return sum(target, constant(name === 'inc' ? 1 : -1));
  return name === 'shl' ? product(target, constant(2)) : UNKNOWN;
}

function stepOf(instruction: DecodedInstruction, address: bigint): Step {
  const operands = new Operands(instruction, address + BigInt(instruction.size));
  const { mnemonic, texts, size } = operands;
  if (mnemonic.startsWith('nop')) return { isPadding: true };
  if (NO_ACCESS.test(mnemonic)) return {};
  const special = transferStep(operands, instruction, instruction.text.includes('*')) ?? stackStep(operands);
  if (special) return special;
  if (mnemonic === 'cltq') return { writes: { rax: extended(register('rax'), 4, true) } };
  if (/^lea[wlq]$/.test(mnemonic)) return operands.assigning(operands.address(0) ?? UNKNOWN, []);
  if (ONLY_READS.test(mnemonic)) return { accesses: operands.reads() };
  if (/^i?(div|mul)[bwlq]$/.test(mnemonic) && texts.length === 1) {
    const divisor = mnemonic.includes('div') ? extended(operands.value(0), size) : undefined;
    return { accesses: operands.reads(), writes: overwritten(['rax', 'rdx']), divisor };
  }
  const implicit = IMPLICIT_WRITES.find(([pattern]) => pattern.test(mnemonic))?.[1];
  if (texts.length === 0 && !implicit && !mnemonic.startsWith('f')) return { writes: overwritten(REGISTERS) };
  const exchanged = /^(xchg|xadd|mulx)/.test(mnemonic)
    ? texts.flatMap((text) => generalRegister(text)?.name ?? [])
    : [];
  const step = operands.assigning(resultOf(operands));
  return { ...step, writes: { ...step.writes, ...overwritten([...exchanged, ...(implicit ? names(implicit) : [])]) } };
}

export const dataFlow: DataFlow = {
  registers: [...REGISTERS, 'fs_base', 'gs_base'],
  stackPointer: 'rsp',
  scratch: SCRATCH,
  results: ['rax', 'rdx'],
  stepOf,
  laneAccess,
};
