/** Remembers results from one pass to the next, and forgets those that a whole pass did not ask for. */
export class Memo<Item> {
  private readonly entries = new Map<string, { item: Item; pass: number }>();
  private pass = 0;

  get(key: string, create: () => Item): Item {
    let entry = this.entries.get(key);
    if (!entry) {
      entry = { item: create(), pass: this.pass };
      this.entries.set(key, entry);
    }
    entry.pass = this.pass;
    return entry.item;
  }

  forget(key: string): void {
    this.entries.delete(key);
  }

  nextPass(): void {
    this.entries.forEach(({ pass }, key) => {
      if (pass < this.pass) this.entries.delete(key);
    });
    this.pass += 1;
  }
}
