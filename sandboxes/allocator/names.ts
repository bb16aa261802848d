/** Numbers distinct strings from 0, up to a bound. */
export class Names {
  readonly all: string[] = [];
  private readonly numbers = new Map<string, number>();
  private readonly capacity: number;

  constructor(capacity: number, known?: readonly string[]) {
    this.capacity = capacity;
    if (known !== undefined) for (const name of known) this.intern(name);
  }

  has(name: string): boolean {
    return this.numbers.has(name);
  }

  /** The name's number, or -1 if it is new and there is no room. */
  intern(name: string): number {
    let number = this.numbers.get(name);
    if (number === undefined) {
      if (this.all.length === this.capacity) return -1;
      number = this.all.push(name) - 1;
      this.numbers.set(name, number);
    }
    return number;
  }

  at(number: number): string {
    return this.all[number] ?? '?';
  }
}
