import { hex } from '../../base/text';
import type { BitField } from '../../registers/register';
import type { Debuggee } from '../context';
import { floatText } from '../../binary/floats';
import { ifComplete, layoutOf } from '../types/completion';
import { typeName } from '../types/spelling';
import { type Enumerator, type FloatType, type IntegerType, integerType, type MemberPointerType } from '../types/type';
import type { Value } from '../value';
import type { Format } from './format';
import { escaped } from './string-text';

/** The digits that a format asks for, or nothing when it leaves that to the type. */
function formatted(value: Value, { numbers }: Format): string | undefined {
  const bits = value.unsigned();
  switch (numbers) {
    case 'hex':
      return hex(bits);
    case 'octal':
      return bits === 0n ? '0' : `0${bits.toString(8)}`;
    case 'binary':
      return `0b${bits.toString(2)}`;
    case 'unsigned':
      return String(bits);
    case 'signed':
      return String(BigInt.asIntN(value.bits?.size ?? value.type.size * 8, bits));
    default:
      return undefined;
  }
}

/** `<main+16>`, or nothing. */
function symbolText(debuggee: Debuggee, pointer: bigint): string | undefined {
  const address = debuggee.modules.at(pointer)?.symbols.describedCode(pointer) ?? pointer;
  const symbol = debuggee.modules.symbolAt(address);
  // Clang's AddressSanitizer gives each string literal a symbol, which says nothing.
  if (!symbol || symbol.linkageName.startsWith('.str')) return undefined;
  const offset = address === symbol.pointer ? 0n : address - symbol.address;
  // A label with no size says nothing of the data after it.
  if (offset > 0n && symbol.size === 0 && !symbol.module.symbols.isCode(address)) return undefined;
  return `<${symbol.name}${offset ? `+${offset}` : ''}>`;
}

export function words(...parts: (string | undefined | false)[]): string {
  return parts.filter(Boolean).join(' ');
}

export function addressText(debuggee: Debuggee, address: bigint, digits = hex(address)): string {
  return words(digits, symbolText(debuggee, address));
}

export function pointerText(value: Value, format: Format): string {
  return addressText(value.debuggee, value.unsigned(), formatted(value, format));
}

/** A `brief` text, for a summary, leaves out an enumerator's number and a byte's character. */
export function integerText(value: Value, type: IntegerType, format: Format, brief: boolean): string {
  const number = value.integer();
  const asked = formatted(value, format);
  const digits = asked ?? String(number);
  if (format.numbers === 'character') return `${digits} ${characterText(value)}`;
  if (type.enumerators) {
    const name = enumeratorText(type.enumerators(), number, type.size * 8);
    return name && brief ? name : words(digits, name && `(${name})`);
  }
  if (type.fields) return `${asked ?? hex(value.unsigned())} [${flagsText(type.fields, number)}]`;
  switch (type.style) {
    case 'boolean':
      if (asked && format.numbers !== 'hex') return asked;
      if (number === 0n) return 'false';
      return number === 1n ? 'true' : digits;
    case 'character':
    case 'codePoint':
      return brief && !asked ? characterText(value) : `${digits} ${characterText(value)}`;
    case 'byte':
      return words(digits, !brief && number >= 0x20n && number < 0x7fn && characterText(value));
    case 'register':
      return asked ?? (brief ? digits : registerText(value));
    default:
      return digits;
  }
}

function characterText(value: Value): string {
  const code = value.unsigned();
  return `'${escaped({ units: [Number(BigInt.asUintN(32, code))], size: code > 0xffn ? 4 : value.type.size }, "'")}'`;
}

/** A register may hold an address or a number, so this shows it as whichever it looks like. */
function registerText(value: Value): string {
  const bits = value.unsigned();
  if (bits < 10n) return String(bits);
  const { debuggee, type } = value;
  const signed = BigInt.asIntN(type.size * 8, bits);
  const isSmall = BigInt.asIntN(Math.min(32, type.size * 8 - 3), signed) === signed;
  const symbol = type.size >= debuggee.memory.wordSize ? symbolText(debuggee, bits) : undefined;
  return words(hex(bits), symbol ?? (isSmall ? `(${signed})` : bits < 1n << 32n && `(${bits})`));
}

function flagsText(fields: readonly BitField[], bits: bigint): string {
  const shown = fields.map(({ name, position, width, values }) => {
    const field = BigInt.asUintN(width, bits >> BigInt(position));
    const label = values?.[Number(field)];
    if (label !== undefined) return `${name}=${label}`;
    return field !== 0n && (width === 1 ? name : `${name}=${field}`);
  });
  return words(...shown);
}

/** An enumerator's name, or `READ | WRITE` for an enum whose enumerators are bits and masks of them. */
function enumeratorText(enumerators: readonly Enumerator[], number: bigint, width: number): string | undefined {
  const exact = enumerators.find(({ value }) => value === number);
  if (exact) return exact.name;
  const all = enumerators.map(({ name, value }) => ({ name, value: BigInt.asUintN(width, value) }));
  const flags = all.filter(({ value }) => value !== 0n && (value & (value - 1n)) === 0n);
  const covered = flags.reduce((bits, { value }) => bits | value, 0n);
  // 0, 1, 2, 3, 4 is a count, though 3 is 1 | 2.
  const counts = all.length > 2 && all.every(({ value }, index) => value === all[0].value + BigInt(index));
  if (counts || flags.length < 2 || all.some(({ value }) => value & ~covered)) return undefined;
  let rest = BigInt.asUintN(width, number);
  const names: string[] = [];
  for (const { name, value } of flags) {
    if ((rest & value) !== 0n) names.push(name);
    rest &= ~value;
  }
  return names.length > 0 ? [...names, ...(rest ? [hex(rest)] : [])].join(' | ') : undefined;
}

export const FORMAT_GUESSED = '<format guessed>';

/** In a radix, a float's bits follow its value. */
export function realText(value: Value, type: FloatType, format: Format, brief: boolean): string {
  const showsBits = !brief && (format.numbers === 'hex' || format.numbers === 'binary');
  const stored = type.format === 'x87' ? value.part(integerType('', 10, false)) : value;
  return words(
    floatText(value.unsigned(), type.format),
    showsBits && `(${formatted(stored, format)})`,
    type.isFormatGuessed && FORMAT_GUESSED,
  );
}

/** Itanium C++ ABI, 2.3. */
export function memberPointerText(value: Value, type: MemberPointerType): string {
  const { debuggee } = value;
  const word = integerType('', debuggee.memory.wordSize, true);
  if (type.target.kind !== 'function') {
    const offset = value.part(word).integer();
    const members = ifComplete(() => layoutOf(type.owner, 'nearby').members);
    const name = members?.find((member) => member.offset === Number(offset) && member.name)?.name;
    return offset === -1n ? 'nullptr' : words(String(offset), name && `(&${typeName(type.owner)}::${name})`);
  }
  const [pointer, adjustment] = [value.part(word).unsigned(), value.part(word, word.size).integer()];
  const flagged = debuggee.architecture.data.virtualFlagInAdjustment ? adjustment : pointer;
  if (flagged & 1n) return `virtual method ${pointer / BigInt(word.size)} of ${typeName(type.owner)}`;
  return pointer === 0n ? 'nullptr' : addressText(debuggee, pointer);
}

const MAX_OPAQUE_BYTES = 32;

export function opaqueText(value: Value): string {
  const size = Math.min(value.type.size, MAX_OPAQUE_BYTES);
  if (size <= 0) return '<unsupported type>';
  return `<bytes ${Buffer.from(value.part({ kind: 'opaque', size }).bytes()).toString('hex')}>`;
}
