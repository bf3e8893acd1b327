// What an Advanced SIMD, SVE or SME instruction does with each of its vectors.
import { mnemonicOf } from '../common/capstone-text';
import type { Element, VectorFlow, VectorOperand } from '../instructions';

export const ELEMENT_SIZES: Readonly<Record<string, number>> = { b: 1, h: 2, s: 4, d: 8, q: 16 };

/** Copies, zeroing and bitwise operations on whole registers, whose element size is only syntax. */
export const WHOLE_REGISTER =
  /^(pfalse|ptest|ptrue p\d+\.b$|movprfx \w+, |movi v\d+\.\w+, #0+$|mov [zvp]\d+\.\w+, [zvp]\d+\.\w+$|(and|orr|orn|eor3?|bic|bsl|bit|bif|mvn|not)s? ([zv]\d+\.\w+(, |$))+$)/;
const MOVES_LANES = /^(mov|movprfx|sel|dup|ins|ext|splice|compact|rev\d*|(zip|uzp|trn)[12])$/;
const HAS_NO_RESULT = /^(st|prf|ptest|fc?cmpe?$|wrffr)/;
const KEEPS_RESULT = /ml[as]|ma[dc]$|msb$|dot$|mop[as]$|^(ins|insr|bsl|bit|bif|tbx)$|2$/;
/** These give the same bits for signed and unsigned numbers. */
const INTEGER_ARITHMETIC = /^(add[pv]?|subr?|mul|ml[as]|mad|msb|neg|abs|index|(inc|dec)[hwd]|asr|cmp?[gl][te])$/;
const OPERAND = /(?<![\w.#])(za\w*|[zvpbhsdq]\d+)(?:\.\d*([bhsdq]))?(\/m|\[)?/g;

/** Of the result. A conversion is shown by what it gives, as the element size is. */
export function elementKind(mnemonic: string): Element['kind'] {
  if (/^bf(?!(i|m|c|xil)$)/.test(mnemonic)) return 'bfloat';
  if (/^fcvt[amnpz][su]$/.test(mnemonic)) return mnemonic.endsWith('s') ? 'signed' : 'unsigned';
  if (/^(f|[su]cvtf)/.test(mnemonic)) return 'float';
  if (/^u(?!zp)/.test(mnemonic)) return 'unsigned';
  return /^(s(?!t|el|ub|pl|hl|hr|li|ri|ha|m[34])|ld\w*1r?s[bhw]$)/.test(mnemonic) ? 'signed' : undefined;
}

/** `{v0.4s - v3.4s}` names the registers between as well. */
export function withListsSpelledOut(text: string): string {
  return text.replace(
    /([vz])(\d+)(\.\w+) ?- ?[vz](\d+)/,
    (_, bank: string, first: string, view: string, last: string) => {
      const length = ((Number(last) - Number(first) + 32) % 32) + 1;
      return Array.from({ length }, (__, index) => `${bank}${(Number(first) + index) % 32}`).join(`${view}, `);
    },
  );
}

function operandKind(mnemonic: string, size: number, isResult: boolean): Element['kind'] {
  // The result of an Advanced SIMD comparison is a mask. `fmov` also carries integers between register files.
  if (mnemonic === 'fmov' || (isResult && /^f?(cm|ac)(eq|[gl][te]|h[is]|tst)$/.test(mnemonic))) return undefined;
  if (INTEGER_ARITHMETIC.test(mnemonic)) return 'signed';
  if (/^(cmp?(h[is]|l[os])|lsr)$/.test(mnemonic)) return 'unsigned';
  if (!isResult && mnemonic.startsWith('fcvt')) return 'float';
  if (!isResult && mnemonic.endsWith('cvtf')) return mnemonic.startsWith('s') ? 'signed' : 'unsigned';
  const kind = elementKind(mnemonic);
  return kind === 'bfloat' && size !== 2 ? 'float' : kind;
}

/** Where the operands that the instruction writes end. */
function resultsEnd(mnemonic: string, operands: string): number {
  if (HAS_NO_RESULT.test(mnemonic)) return 0;
  if (/^ldn?p$/.test(mnemonic)) return operands.length;
  return operands.search(operands.startsWith('{') ? /\}/ : /,|$/);
}

export function vectorFlow(text: string): VectorFlow {
  const mnemonic = mnemonicOf(text);
  // The vectors in an address are no data.
  const data = withListsSpelledOut(text.slice(mnemonic.length + 1)).replace(/, \[.*/, '');
  const matches = [...data.matchAll(OPERAND)];
  const isWhole = WHOLE_REGISTER.test(text);
  const governedSize = ELEMENT_SIZES[matches.find(([, , view]) => view)?.[2] ?? ''];
  const merges = KEEPS_RESULT.test(mnemonic) || (data.includes('/m') && mnemonic !== 'movprfx');
  const operands = matches.map(({ 1: name, 2: view, 3: suffix, index }): VectorOperand => {
    const isWritten = index < resultsEnd(mnemonic, data);
    const isPredicate = name.startsWith('p');
    // A `q` register is loaded and stored whole.
    const ownSize = name.startsWith('q') ? undefined : ELEMENT_SIZES[view ?? name[0]];
    const size = ownSize ?? (isPredicate ? governedSize : undefined);
    const isLiteral = mnemonic === 'fmov' && data.includes('#');
    const kind = isLiteral ? 'float' : operandKind(mnemonic, size ?? 0, isWritten);
    return {
      register: name.replace(/^za.*/, 'za').replace(/^q/, 'v'),
      element: size && !isWhole ? { size, kind: isPredicate ? undefined : kind } : undefined,
      isWritten,
      isRead: !isWritten || merges || suffix === '[',
    };
  });
  return {
    operands,
    movesLanes: isWhole || MOVES_LANES.test(mnemonic) || mnemonic === 'fmov',
    isScalar: operands.every(({ register }) => /^[bhsd]/.test(register)),
  };
}

/** Masks and values of the SVE instructions that make a predicate lane by lane. Bits 23 and 22 give the size. */
const PREDICATE_MAKERS = [
  [0xff20e000, 0x25200000], // WHILELT and the like
  [0xff3efc10, 0x2518e000], // PTRUE, PTRUES
  [0xff000000, 0x24000000], // CMPEQ and the like, with a vector or an unsigned immediate
  [0xff204000, 0x25000000], // with a signed immediate
  [0xff204000, 0x65004000], // FCMEQ and the like, with a vector
  [0xff3ce000, 0x65102000], // with zero
];
const PTRUE_ALL_BYTES = 0x2518e3e0;

export function predicateLaneSize(word: number): number | undefined {
  // Compilers use this one for vectors of every type.
  if ((word & ~0xf) === PTRUE_ALL_BYTES) return undefined;
  return PREDICATE_MAKERS.some(([mask, value]) => (word & mask) === value) ? 1 << ((word >> 22) & 3) : undefined;
}
