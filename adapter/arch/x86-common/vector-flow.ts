// What an SSE, AVX or AVX-512 instruction does with each of its vectors, from its text in AT&T's syntax.
import { mnemonicOf } from '../common/capstone-text';
import type { Element, VectorFlow, VectorOperand } from '../instructions';

/** Copies and bitwise operations. Their element size matters only under a mask. */
export const WHOLE_REGISTER = /^v?(mov([au]p[sd]|dq|nt)|p?(andn?|x?or|test|ternlog))/;
/** Compilers use these on data of any type, whatever type their names give. */
const MOVES_ANY_TYPE =
  /^v?(mov([hl]+|msk)p[sd]|shufps|blendv|(extract|insert|perm2|broadcast|shuf)[fi]\d|ps[lr]ldq|palignr|pshufb)|^kmov/;
const MOVES_LANES = /^v?(p(shuf|unpck|broadcast|blend|erm|align|compress|expand)|movdq)/;
const HAS_NO_RESULT = /^(v?(u?comis|p?test(p[sd])?$)|k(or)?test)/;
const KEEPS_RESULT = /^v(fn?m(add|sub)|pternlog|pdp|dpbf|perm[it]2|p?gather)|^(?!v|k|mov|cvt|pmov|pshuf[dhl]|sqrtp)/;
const INTEGER_ARITHMETIC = /^v?p(h?add|h?sub|mul[lh]|max|min|abs|avg|sra|cmpgt)/;

export const SUFFIX_SIZES: Readonly<Record<string, number>> = { b: 1, w: 2, l: 4, d: 4, q: 8 };
const FLOAT_SIZES: Readonly<Record<string, number>> = { h: 2, s: 4, d: 8 };
const INTEGER_SIZES: Readonly<Record<string, number>> = { w: 2, dq: 4, qq: 8 };

const signed = (size: number): Element => ({ size, kind: 'signed' });
const unsigned = (size: number): Element => ({ size, kind: 'unsigned' });

/** What the name of an instruction says of its elements. */
export function namedElement(mnemonic: string): Element | undefined {
  if (mnemonic.includes('bf16')) return { size: 2, kind: 'bfloat' };
  const bits = /^vmovdq[au](\d+)$/.exec(mnemonic)?.[1];
  if (bits) return { size: Number(bits) / 8 };
  const isInteger = /^v?p(?!erm(il|[it]2)?p[sd]$)/.test(mnemonic);
  const float = isInteger ? undefined : /[ps]([hsd])[lqxy]?$/.exec(mnemonic)?.[1];
  if (float) return { size: FLOAT_SIZES[float], kind: 'float' };
  // A double quadword is the whole of an XMM register.
  const size = isInteger && !mnemonic.endsWith('dq') ? SUFFIX_SIZES[mnemonic.slice(-1)] : undefined;
  return size ? { size } : undefined;
}

/** One side of a conversion, such as `ps` or `udq`. A general register, `si`, has no lanes. */
function converted(name: string): Element | undefined {
  if (name === 'bf16') return { size: 2, kind: 'bfloat' };
  if (/^[ps][hsd]$/.test(name)) return { size: FLOAT_SIZES[name[1]], kind: 'float' };
  const size = INTEGER_SIZES[name.replace(/^u/, '')];
  return size ? (name.startsWith('u') ? unsigned : signed)(size) : undefined;
}

type Elements = readonly [source: Element | undefined, result: Element | undefined];

/** For the instructions whose result is of another type than their sources. */
function changedElements(mnemonic: string): Elements | undefined {
  const conversion = /^v?cvt(?:t|ne2?)?(\w+?)2(bf16|[ps][hsd]|u?(?:[dq]q|w|si))/.exec(mnemonic);
  if (conversion) return [converted(conversion[1]), converted(conversion[2])];
  const resizing = /^v?p(?:mov(sx|zx|s|us|)|ack(ss|us))([bwdq])([bwdq])$/.exec(mnemonic);
  if (resizing) {
    const integer = /^[zu]/.test(resizing[1] ?? resizing[2]) ? unsigned : signed;
    return [(resizing[2] ? signed : integer)(SUFFIX_SIZES[resizing[3]]), integer(SUFFIX_SIZES[resizing[4]])];
  }
  if (/^v?pmaddwd$/.test(mnemonic)) return [signed(2), signed(4)];
  if (/^v?pmaddubsw$/.test(mnemonic)) return [{ size: 1 }, signed(2)];
  if (/^v?psadbw$/.test(mnemonic)) return [unsigned(1), unsigned(8)];
  if (/^v?pmulu?dq$/.test(mnemonic)) return [undefined, (mnemonic.includes('udq') ? unsigned : signed)(8)];
  if (mnemonic === 'vdpbf16ps') return [converted('bf16'), converted('ps')];
  return undefined;
}

function elementsOf(mnemonic: string): Elements {
  const changed = changedElements(mnemonic);
  if (changed) return changed;
  const named = namedElement(mnemonic);
  if (!named) return [undefined, undefined];
  const integer = /(us?|avg)[bwdq]$/.test(mnemonic) ? unsigned : signed;
  const element = INTEGER_ARITHMETIC.test(mnemonic) ? integer(named.size) : named;
  // The result of a comparison is a mask.
  return [element, mnemonic.includes('cmp') ? { size: element.size } : element];
}

export function vectorFlow(text: string): VectorFlow {
  const mnemonic = mnemonicOf(text);
  const mask = /\{%(k\d)\}/.exec(text)?.[1];
  // The vector in an address is no data.
  const data = text.replace(/\(.*?\)/, '(memory)').replace(/ ?\{.*?\}/g, '');
  const isWhole = MOVES_ANY_TYPE.test(mnemonic) || (WHOLE_REGISTER.test(mnemonic) && !mask);
  const [source, result] = isWhole ? [] : elementsOf(mnemonic);
  const keepsResult = KEEPS_RESULT.test(mnemonic) || (mask !== undefined && !text.includes('{z}'));
  const matches = [...data.matchAll(/%([xyz]mm\d+|k\d)/g)];
  const clears = mnemonic.includes('xor') && matches.length > 1 && matches[0][1] === matches[1][1];
  const operands = matches.map(({ 0: written, 1: register, index }): VectorOperand => {
    const isWritten = index + written.length === data.length && !HAS_NO_RESULT.test(mnemonic);
    return {
      register,
      element: isWritten ? result : source,
      isWritten,
      isRead: !clears && (!isWritten || keepsResult),
    };
  });
  if (mask) operands.push({ register: mask, element: result && { size: result.size }, isWritten: false, isRead: true });
  return {
    operands,
    movesLanes: isWhole || MOVES_LANES.test(mnemonic),
    isScalar: /^(?!v?p|vbroadcast).*s[hsdi][lq]?$|^v?mov[dq]$/.test(mnemonic),
  };
}
