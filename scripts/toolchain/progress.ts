// Shows how far the build has come: a bar on a terminal, and a line for every tenth in a log.

const BAR_WIDTH = 30;

export class Progress {
  readonly #label: string;
  readonly #out: { isTTY?: boolean; write(text: string): unknown };

  constructor(label: string, out: { isTTY?: boolean; write(text: string): unknown } = process.stderr) {
    this.#label = label;
    this.#out = out;
  }

  say(line: string): void {
    this.#out.write(`${this.#label}: ${line}\n`);
  }

  /** Returns a function to call with each amount that is done. */
  begin(what: string, total: number): (amount: number) => void {
    const startMs = performance.now();
    let done = 0;
    let shownTenths = -1;
    const advance = (amount: number): void => {
      done += amount;
      const share = done / total;
      const figures = `${Math.floor(share * 100)}%, ${Math.round((performance.now() - startMs) / 1000)} s`;
      if (this.#out.isTTY) {
        const bar = '#'.repeat(Math.floor(share * BAR_WIDTH)).padEnd(BAR_WIDTH, '.');
        this.#out.write(`\r${this.#label}: ${what} [${bar}] ${figures}${done === total ? '\n' : ''}`);
      } else if (Math.floor(share * 10) > shownTenths) {
        shownTenths = Math.floor(share * 10);
        this.say(`${what} ${figures}`);
      }
    };
    advance(0);
    return advance;
  }
}
