// Constants, with the types that C gives them (C17, 6.4.4 and 6.4.5).
import { UserError } from '../../base/errors';
import { encodeInteger } from '../../binary/integers';
import type { Context, Debuggee } from '../context';
import { parseReal } from '../../binary/floats';
import { builtinTypes } from '../types/builtin';
import { arrayOf, type IntegerType, integerType, pointerTo, voidType } from '../types/type';
import { Value } from '../value';
import { plainChar } from './plain-char';

const INTEGER = /^(0x[\da-f]+|0b[01]+|0o[0-7]+|0[0-7]*|[1-9]\d*)(u?(?:ll?)?|ll?u|[iu](?:8|16|32|64|128|size))$/i;
const FLOAT =
  /^((?:\d+\.\d*|\.\d+)(?:e[-+]?\d+)?|\d+e[-+]?\d+|0x(?:[\da-f]+\.?[\da-f]*|\.[\da-f]+)p[-+]?\d+)(f\d*|l|)$/i;
const RANKS = ['int', 'long', 'long long', '__int128'];

export function numberLiteral(debuggee: Debuggee, written: string): Value {
  const text = written.replaceAll('_', '').toLowerCase();
  const types = builtinTypes(debuggee.architecture);
  const [, real, floatSuffix] = FLOAT.exec(text) ?? [];
  const floatType =
    { '': types.double, f: types.float, l: types.longDouble }[floatSuffix] ?? types.fromName(floatSuffix ?? '');
  if (real && floatType?.kind === 'float') return Value.ofReal(debuggee, floatType, parseReal(real));

  const [, digits, suffix] = INTEGER.exec(text) ?? [];
  if (!digits) throw new UserError(`"${written}" is not a number.`);
  const value = BigInt(digits.replace(/^0(?=\d)/, '0o'));
  let signs = [true];
  if (suffix.includes('u')) signs = [false];
  else if (digits.startsWith('0')) signs = [true, false];
  const ranks = RANKS.slice(suffix.replace('u', '').length);
  const candidates = /[\de]$/.test(suffix)
    ? [types.fromName(suffix) as IntegerType]
    : [
        ...ranks.flatMap((rank) => signs.map((signed) => types.integer(rank, signed))),
        types.integer('__int128', false),
      ];
  const type = candidates.find(({ size, signed }) => value < 1n << BigInt(size * 8 - Number(signed)));
  if (!type) throw new UserError(`${written} is too large for its type.`);
  return Value.ofInteger(debuggee, type, value);
}

export function keywordLiteral(debuggee: Debuggee, name: string): Value | undefined {
  if (name === 'true' || name === 'false') {
    return Value.ofInteger(debuggee, builtinTypes(debuggee.architecture).bool, BigInt(name === 'true'));
  }
  const isNull = name === 'nullptr' || name === 'NULL';
  return isNull ? Value.ofInteger(debuggee, pointerTo(voidType, debuggee.memory.wordSize), 0n) : undefined;
}

const SIMPLE_ESCAPES: Readonly<Record<string, number>> = { a: 7, b: 8, t: 9, n: 10, v: 11, f: 12, r: 13 };

function unitType(context: Context, prefix: string): IntegerType {
  const { int } = builtinTypes(context.debuggee.architecture);
  if (prefix === 'L') return integerType('wchar_t', int.size, true, 'character');
  if (prefix === 'u') return integerType('char16_t', 2, false, 'character');
  return prefix === 'U' ? integerType('char32_t', 4, false, 'character') : plainChar(context);
}

function encodeCharacter(code: number, unitSize: number): number[] {
  if (code > 0x10ffff) throw new UserError(`U+${code.toString(16)} is not a character.`);
  const character = String.fromCodePoint(code);
  if (unitSize === 1) return [...Buffer.from(character)];
  return unitSize === 2 ? character.split('').map((unit) => unit.charCodeAt(0)) : [code];
}

function unitsOf(body: string, unitSize: number): number[] {
  const parts = body.matchAll(/\\x([\da-fA-F]+)|\\([0-7]{1,3})|\\(u[\da-fA-F]{4}|U[\da-fA-F]{8})|\\(.)|./gsu);
  return [...parts].flatMap(([whole, hex, octal, universal, escaped]) => {
    if (hex || octal) return [hex ? parseInt(hex.slice(-8), 16) : parseInt(octal, 8)];
    if (universal) return encodeCharacter(parseInt(universal.slice(1), 16), unitSize);
    return encodeCharacter(SIMPLE_ESCAPES[escaped] ?? (escaped ?? whole).codePointAt(0), unitSize);
  });
}

export function characterLiteral(context: Context, text: string): Value {
  const open = text.indexOf("'");
  const body = text.slice(open + 1, -1);
  const narrow = unitType(context, text.slice(0, open));
  const type = unitsOf(body, narrow.size).length > 1 ? unitType(context, 'U') : narrow;
  return Value.ofInteger(context.debuggee, type, BigInt(unitsOf(body, type.size)[0]));
}

export function stringLiteral(context: Context, text: string): Value {
  const { debuggee } = context;
  const open = text.indexOf('"');
  const type = unitType(context, text.slice(0, open));
  const units = [...unitsOf(text.slice(open + 1, -1), type.size), 0];
  const bytes = Buffer.concat(units.map((unit) => encodeInteger(BigInt(unit), type.size, debuggee.memory.byteOrder)));
  return Value.ofBytes(debuggee, { ...arrayOf(type, units.length), isLiteral: true }, bytes);
}
