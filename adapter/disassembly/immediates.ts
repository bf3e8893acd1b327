import { hex } from '../base/text';

/** The immediate of a bitwise operation is a mask, which reads best as it is. */
const BITWISE = /^v?(and|bic|or[rn]?|eor|eon|xor|tst|teq|test|dupm|movi|mvni?)/;
/** Their operand is an address. */
const ADDRESSING = /^(b|bl|blx|bc?\.?(eq|ne|[cv][sc]|hs|lo|mi|pl|hi|ls|[gl][et]|al)|[ct]bn?z|adrp?)(\.[nw])? /;
/** A number further from zero is as likely to be an address or a pattern of bits. */
const MAX_MAGNITUDE = 1n << 20n;

/** `#-3` for Capstone's `#0xfffffffffffffffd`, and `$-3` for its `$4294967293`. */
export function withSignedImmediates(text: string): string {
  if (BITWISE.test(text) || ADDRESSING.test(text)) return text;
  // Into a 64-bit register, 0xfffffffd is a positive number.
  const isWide = /\bx\d+\b|\.2?d\b|%r[a-z]{2}\b|%r\d+\b|^\w+q /.test(text.replace(/\(.*\)|\[.*\]/, ''));
  return text.replace(/(?<=[#$])(0x[\da-f]{8,16}|\d{10,20})\b(?!\.)/g, (written) => {
    const bits = BigInt(written);
    const magnitude = -BigInt.asIntN(isWide || bits >> 32n ? 64 : 32, bits);
    if (magnitude <= 0n || magnitude > MAX_MAGNITUDE) return written;
    return `-${magnitude < 10n ? magnitude : hex(magnitude)}`;
  });
}

/** Intel's syntax does not mark an immediate, so the same instruction in AT&T's says which number is one. */
export function inIntelSyntax(text: string, att: string): string {
  const immediate = /\$(-\w+)/.exec(withSignedImmediates(att))?.[1];
  return immediate ? text.replace(/\b(0xf[\da-f]+|\d{10,})$/, immediate) : text;
}
