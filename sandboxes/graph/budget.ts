/** Thrown where a walk meets one of its bounds. */
export class Cut extends Error {}

/** Rounds of work between looks at the clock. */
const ROUNDS = 4096;

/** Answers for how many milliseconds it held up the work, which do not count; or null to end it. */
export type KeepAlive = () => number | null;

/** The time that a walk may take. */
export class Budget {
  private untilMs: number;
  private roundsLeft = ROUNDS;
  private readonly keepAlive: KeepAlive;

  constructor(timeMs: number, keepAlive: KeepAlive = () => 0) {
    this.untilMs = performance.now() + timeMs;
    this.keepAlive = keepAlive;
  }

  extend(ms: number): void {
    this.untilMs += ms;
  }

  spend(): void {
    if (--this.roundsLeft > 0) return;
    this.roundsLeft = ROUNDS;
    const heldMs = this.keepAlive();
    this.extend(heldMs ?? -Infinity);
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
