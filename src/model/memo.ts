/** Remembers results from one pass to the next, and forgets those that a whole pass did not ask for. */
export class Memo<Item> {
  private current = new Map<string, Item>();
  private previous = new Map<string, Item>();

  get(key: string, create: () => Item): Item {
    const item = this.current.get(key) ?? this.previous.get(key) ?? create();
    this.current.set(key, item);
    return item;
  }

  forget(key: string): void {
    this.current.delete(key);
    this.previous.delete(key);
  }

  nextPass(): void {
    this.previous = this.current;
    this.current = new Map();
  }
}
