/** Thrown where a walk meets one of its bounds. */
export class Cut extends Error {}

/** Rounds of work between looks at the clock. */
const ROUNDS = 4096;

/** The time that a walk may take. */
export class Budget {
  private readonly untilMs: number;
  private roundsLeft = ROUNDS;

  constructor(untilMs: number) {
    this.untilMs = untilMs;
  }

  spend(): void {
    if (--this.roundsLeft > 0) return;
    this.roundsLeft = ROUNDS;
    if (performance.now() > this.untilMs) throw new Cut();
  }
}

/** False if the work was cut. */
export function isFinished(work: () => void): boolean {
  try {
    work();
    return true;
  } catch (thrown) {
    if (thrown instanceof Cut) return false;
    throw thrown;
  }
}
