// Numbers and strings as Python's `repr` spells them.

/** The shortest digits that read back, with an exponent below 1e-4 and from 1e16. */
function shortest(number: number): string {
  if (Number.isNaN(number)) return 'nan';
  if (number < 0 || Object.is(number, -0)) return `-${shortest(-number)}`;
  if (number === Infinity) return 'inf';
  if (number === 0 || (number >= 1e-4 && number < 1e16)) return String(number);
  return number.toExponential().replace(/e([+-])(\d)$/, 'e$10$2');
}

export function floatLiteral(number: number): string {
  return shortest(number).replace(/^-?\d+$/, '$&.0');
}

export function complexLiteral(real: number, imaginary: number): string {
  const second = `${shortest(imaginary)}j`;
  if (Object.is(real, 0)) return second;
  return `(${shortest(real)}${second.startsWith('-') ? '' : '+'}${second})`;
}

const ESCAPES: Partial<Record<string, string>> = { '\\': '\\\\', '\n': '\\n', '\r': '\\r', '\t': '\\t' };

function escapeOf(code: number): string {
  const digits = code.toString(16);
  if (code <= 0xff) return `\\x${digits.padStart(2, '0')}`;
  return code <= 0xffff ? `\\u${digits.padStart(4, '0')}` : `\\U${digits.padStart(8, '0')}`;
}

export function stringLiteral(codes: readonly number[], isBytes: boolean): string {
  const characters = codes.map((code) => String.fromCodePoint(code));
  const quote = characters.includes("'") && !characters.includes('"') ? '"' : "'";
  const spelled = characters.map((character, index) => {
    if (character === quote) return `\\${quote}`;
    const code = codes[index];
    const isPrintable = code < 0x7f ? code >= 0x20 : !isBytes && !/[\p{C}\p{Z}]/u.test(character);
    return ESCAPES[character] ?? (isPrintable ? character : escapeOf(code));
  });
  return `${isBytes ? 'b' : ''}${quote}${spelled.join('')}${quote}`;
}
