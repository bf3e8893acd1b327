import type { Register } from '../../registers/register';
import { bank, lowPartsOf, names, unsigned } from '../../registers/tables';

/** al, ah, ax and their kin. `$sp` is the whole stack pointer, as on every CPU. */
export function legacyViews(prefix: 'e' | 'r'): Register[] {
  const [words, letters] = [names('ax bx cx dx si di bp'), names('a b c d')];
  const byte = (letter: string, half: string, offset: number): Register => ({
    name: letter + half,
    type: unsigned(1),
    parts: [{ register: `${prefix}${letter}x`, offset, size: 1 }],
  });
  return [
    ...lowPartsOf(
      words.map((word) => prefix + word),
      bank(words, { type: unsigned(2) }),
    ),
    ...letters.flatMap((letter) => [byte(letter, 'l', 0), byte(letter, 'h', 1)]),
  ];
}
