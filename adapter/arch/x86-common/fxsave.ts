// The FXSAVE area, with which the XSAVE area also begins (Intel SDM volume 1, 10.5.1).
import { Unknown } from '../../base/unknown';
import { padding, type RegisterImage, type Slot, slotsOf } from '../../registers/register-set';
import { readInteger, type RegisterValues } from '../../registers/register-values';
import { numbered, shared } from '../../registers/tables';
import { impliedValues } from '../linux/notes';

export const FXSAVE_SIZE = 512;
const OFFSETS = { status: 2, tags: 4, st0: 32, xmm0: 160 };
const Tag = { valid: 0, zero: 1, special: 2, empty: 3 };

export function fxsaveSlots(wordSize: number): Slot[] {
  const field = (register: string, size: number): Slot => ({ register, size, rest: 'zero' });
  // In 64-bit code, a selector's place holds the high half of the address.
  const selector = (register: string) => (wordSize === 8 ? [field(register, 4)] : [field(register, 2), padding(2)]);
  const vectors = wordSize * 2;
  return [
    field('fctrl', 2),
    field('fstat', 2),
    padding(2), // The abridged tags.
    field('fop', 2),
    field('fioff', 4),
    ...selector('fiseg'),
    field('fooff', 4),
    ...selector('foseg'),
    field('mxcsr', 4),
    padding(4),
    ...slotsOf(numbered('st', 8), 16),
    ...slotsOf(numbered('xmm', vectors), 16),
    padding(FXSAVE_SIZE - OFFSETS.xmm0 - vectors * 16),
  ];
}

function tagOf(value: Uint8Array): number {
  const exponent = value[8] | ((value[9] & 0x7f) << 8);
  if (exponent === 0) return value.subarray(0, 8).some(Boolean) ? Tag.special : Tag.zero;
  return exponent !== 0x7fff && value[7] & 0x80 ? Tag.valid : Tag.special;
}

const tagsImage = shared((ftag: number) => [impliedValues({ ftag })]);

/** FXSAVE keeps one bit of each tag, empty or not. The rest follows from the register's value. */
export function fullTags(area: Uint8Array): RegisterImage[] {
  if (area.length < OFFSETS.xmm0) return [];
  const top = (area[OFFSETS.status + 1] >> 3) & 7;
  let ftag = 0;
  for (let physical = 0; physical < 8; physical++) {
    const at = OFFSETS.st0 + 16 * ((physical - top) & 7);
    ftag |= (area[OFFSETS.tags] & (1 << physical) ? tagOf(area.subarray(at)) : Tag.empty) << (2 * physical);
  }
  return tagsImage(ftag);
}

export function writeAbridgedTags(area: Uint8Array, registers: RegisterValues): void {
  const ftag = readInteger(registers, 'ftag');
  if (ftag instanceof Unknown) return;
  for (let physical = 0; physical < 8; physical++) {
    if (((Number(ftag) >> (2 * physical)) & 3) !== Tag.empty) area[OFFSETS.tags] |= 1 << physical;
  }
}
