/** The time that a setup sees. It moves only as the script sleeps or looks, so that each run sees the same. */
export class FixedClock {
  private readonly startMicroseconds: number;
  passedMicroseconds = 0;

  constructor(startMs: number) {
    this.startMicroseconds = Math.round(startMs * 1000);
  }

  /** A look takes a microsecond, or a script that waits by looking would never end. */
  nowMicroseconds(): number {
    return this.startMicroseconds + this.look();
  }

  /** Microseconds since the start. */
  look(): number {
    return this.passedMicroseconds++;
  }

  skip(ms: number): void {
    if (ms > 0) this.passedMicroseconds += Math.ceil(ms * 1000);
  }
}
