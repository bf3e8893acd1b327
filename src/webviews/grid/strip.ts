/** A run of numbered siblings after `anchor`. Scrolling makes only those that come into sight. */
export class Strip<Item extends { readonly element: HTMLElement }> {
  private readonly items = new Map<number, Item>();

  constructor(
    private readonly anchor: HTMLElement,
    private readonly make: (index: number) => Item,
  ) {}

  /** `indexes` ascend. Returns their items. */
  show(indexes: readonly number[]): Item[] {
    const wanted = new Set(indexes);
    for (const [index, { element }] of this.items) {
      if (wanted.has(index)) continue;
      element.remove();
      this.items.delete(index);
    }
    let before = this.anchor;
    return indexes.map((index) => {
      const item = this.items.get(index) ?? this.make(index);
      if (!this.items.has(index)) before.after(item.element);
      this.items.set(index, item);
      before = item.element;
      return item;
    });
  }
}
