// An offset in bytes that is a constant plus multiples of indexes.

/** A value that was multiplied by `coefficient`. */
export interface Index {
  readonly coefficient: bigint;
  readonly text?: string;
  readonly value?: bigint;
}

export interface Offset {
  readonly constant: bigint;
  readonly indexes: readonly Index[];
}

export function totalOf({ constant, indexes }: Offset): bigint | undefined {
  if (indexes.some(({ value }) => value === undefined)) return undefined;
  return indexes.reduce((total, { coefficient, value = 0n }) => total + coefficient * value, constant);
}

/** `4 * i + i` is `5 * i`, though `i` was loaded twice. */
export function combined(indexes: readonly Index[]): Index[] {
  const byText = new Map<string | Index, Index>();
  for (const index of indexes) {
    const earlier = byText.get(index.text ?? index);
    const coefficient = index.coefficient + (earlier?.coefficient ?? 0n);
    byText.set(index.text ?? index, { ...index, coefficient, value: index.value ?? earlier?.value });
  }
  return [...byText.values()].filter(({ coefficient }) => coefficient !== 0n);
}

/** So many whole elements, and the offset into the next. `position` is a number of bytes that lies in that one. */
export function divided(offset: Offset, stride: bigint, position?: bigint): { steps: Offset; within: Offset } {
  const scaled = (scale: (coefficient: bigint) => bigint) =>
    offset.indexes
      .map((index) => ({ ...index, coefficient: scale(index.coefficient) }))
      .filter(({ coefficient }) => coefficient !== 0n);
  const whole = scaled((coefficient) => coefficient / stride);
  const floorOf = (bytes: bigint) => (bytes - (((bytes % stride) + stride) % stride)) / stride;
  const byIndexes = totalOf({ constant: 0n, indexes: whole }) ?? 0n;
  const count = position === undefined ? floorOf(offset.constant) : floorOf(position) - byIndexes;
  return {
    steps: { constant: count, indexes: whole },
    within: { constant: offset.constant - count * stride, indexes: scaled((coefficient) => coefficient % stride) },
  };
}

/** By its variables, or else as a number. */
export function indexText(steps: Offset): string {
  const { constant, indexes } = steps;
  if (indexes.length === 0 || indexes.some(({ text }) => text === undefined)) return `${totalOf(steps) ?? '…'}`;
  const terms = indexes.map(({ coefficient, text = '' }) => {
    const factor = text.includes(' ') ? `(${text})` : text;
    return coefficient === 1n ? text : `${coefficient} * ${factor}`;
  });
  return [...terms, ...(constant === 0n ? [] : [constant])].join(' + ').replaceAll('+ -', '- ');
}
