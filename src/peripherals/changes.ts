interface Seen {
  readonly stop: number;
  readonly value: string;
  /** What it was when it was last shown at an earlier stop. */
  readonly earlier?: string;
}

/** Remembers the values that the view has shown. Nothing is read only to compare it. */
export class Changes {
  private readonly seen = new Map<string, Seen>();

  /** Notes a value, and gives the one that it has changed from, if it has. */
  note(expression: string, value: string, stop: number): string | undefined {
    const last = this.seen.get(expression);
    const earlier = last?.stop === stop ? (last.earlier ?? last.value) : last?.value;
    this.seen.set(expression, { stop, value, earlier });
    return earlier === value ? undefined : earlier;
  }
}
