import type { Element, VectorFlow } from '../instructions';

/** For CPUs that put the result first, in an instruction whose operands are all of one type. */
export function uniformFlow(
  registers: readonly string[],
  element: Element | undefined,
  { hasResult, movesLanes, isScalar }: { hasResult: boolean; movesLanes: boolean; isScalar: boolean },
): VectorFlow {
  const operands = registers.map((register, index) => {
    const isWritten = hasResult && index === 0;
    return { register, element, isWritten, isRead: !isWritten };
  });
  return { operands, movesLanes, isScalar };
}

/** The registers among the operands whose names match `pattern`, in order and with repeats. */
export function namesMatching(text: string, pattern: RegExp): string[] {
  const [, ...words] = text.match(/(?<![\w.#])[a-z][\w.]*/g) ?? [];
  return words.filter((word) => pattern.test(word));
}
