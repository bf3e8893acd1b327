import { hex } from '../base/text';

/** The immediate of a bitwise operation is a mask, which reads best as it is. */
const BITWISE = /^v?(and|bic|or[rn]?|eor|eon|xor|tst|teq|test|dupm|movi|mvni?)/;
/** A number further from zero is as likely to be an address or a pattern of bits. */
const MAX_MAGNITUDE = 1n << 20n;

/** `#-3` for Capstone's `#0xfffffffffffffffd`, and `$-3` for its `$0xfffffffd`. */
export function withSignedImmediates(text: string): string {
  if (BITWISE.test(text)) return text;
  // Into a 64-bit register, 0xfffffffd is a positive number.
  const isWide = /\bx\d+\b|\.2?d\b|%r[a-z]{2}\b|%r\d+\b|^\w+q /.test(text.replace(/\(.*\)|\[.*\]/, ''));
  return text.replace(/(?<=[#$])0x(f[\da-f]{15}|f[\da-f]{7})\b/g, (written, digits: string) => {
    const magnitude = -BigInt.asIntN(digits.length * 4, BigInt(written));
    if (magnitude > MAX_MAGNITUDE || (isWide && digits.length === 8)) return written;
    return `-${magnitude < 10n ? magnitude : hex(magnitude)}`;
  });
}

/** Intel's syntax does not mark an immediate, so the same instruction in AT&T's says which number is one. */
export function inIntelSyntax(text: string, att: string): string {
  const immediate = /\$(-\w+)/.exec(withSignedImmediates(att))?.[1];
  return immediate ? text.replace(/\b0xf[\da-f]+$/, immediate) : text;
}
