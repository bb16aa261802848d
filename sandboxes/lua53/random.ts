const WARM_UP_DRAWS = 12;
const SEED_BITS = new DataView(new ArrayBuffer(8));

/** `math.random`: the Small Fast Chaotic generator, sfc32. */
export class Random {
  private readonly state = new Int32Array(4);

  seed(seed: number): void {
    // Adding 0 makes -0 and 0 one seed.
    SEED_BITS.setFloat64(0, seed + 0);
    this.state.set([0, SEED_BITS.getInt32(0), SEED_BITS.getInt32(4), 1]);
    for (let draw = 0; draw < WARM_UP_DRAWS; draw++) this.word();
  }

  /** 53 random bits, from 0 up to but not including 1. */
  next(): number {
    return ((this.word() >>> 5) * 2 ** 26 + (this.word() >>> 6)) / 2 ** 53;
  }

  private word(): number {
    const { state } = this;
    const b = state[1] as number;
    const c = state[2] as number;
    const count = state[3] as number;
    const result = ((state[0] as number) + b + count) | 0;
    state[0] = b ^ (b >>> 9);
    state[1] = c + (c << 3);
    state[2] = ((c << 21) | (c >>> 11)) + result;
    state[3] = count + 1;
    return result;
  }
}
