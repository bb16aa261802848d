import { isUtf8 } from 'node:buffer';
import { Stop } from '../allocator/stop.ts';
import type { ScriptResult, StreamName, Streams } from '../types.ts';
import { ByteBuilder } from './byte-builder.ts';

export type { StreamName };

export const NO_RESULT: ScriptResult = { json: Buffer.from('null') };

const NOTHING = Buffer.alloc(0);

interface Turns {
  order: ByteBuilder;
  /** How much of each stream `order` covers. */
  orderedBytes: Record<StreamName, number>;
}

/** The two streams, the result and the returned files, under one limit. */
export class Output {
  private readonly limitBytes: number;
  private usedBytes = 0;
  private readonly streams = { stdout: new ByteBuilder(), stderr: new ByteBuilder() };
  /** Made when the script first writes to stderr. */
  private turns: Turns | null = null;
  private lastWritten: StreamName = 'stdout';
  private isHidden = false;

  constructor(limitBytes: number) {
    this.limitBytes = limitBytes;
  }

  get remainingBytes(): number {
    return this.limitBytes - this.usedBytes;
  }

  /** Copies `bytes[start..end)`. Past the limit it keeps what fits and stops the job. */
  write(name: StreamName, bytes: Uint8Array, start = 0, end = bytes.length): void {
    const stream = this.streams[name];
    const fitting = Math.min(end - start, this.remainingBytes);
    if (name !== this.lastWritten && fitting > 0) this.passTurn(name);
    stream.append(bytes, start, start + fitting);
    this.usedBytes += fitting;
    if (start + fitting === end) return;
    dropCutCharacter(stream);
    throw this.exceeded(name);
  }

  /** For what is returned whole or not at all. */
  charge(bytes: number, by: string): void {
    if (bytes > this.remainingBytes) throw this.exceeded(by);
    this.usedBytes += bytes;
  }

  exceeded(by: string): Stop<'output_limit'> {
    return new Stop('output_limit', `output limit of ${this.limitBytes} bytes exceeded by ${by}`);
  }

  /** For a setup that is run again for the sake of another job. */
  hide(): void {
    this.isHidden = true;
  }

  soFar(): Streams {
    const { stdout, stderr, order } = this.all();
    return {
      stdout: stdout.subarray(0, wholeLength(stdout)),
      stderr: stderr.subarray(0, wholeLength(stderr)),
      order,
    };
  }

  all(): Streams {
    if (this.isHidden) return { stdout: NOTHING, stderr: NOTHING, order: NOTHING };
    const { stdout, stderr } = this.streams;
    return { stdout: stdout.view(), stderr: stderr.view(), order: this.turns?.order.view() ?? NOTHING };
  }

  /** A character that is not whole yet is left for its stream's next turn. */
  private passTurn(to: StreamName): void {
    this.turns ??= { order: new ByteBuilder(), orderedBytes: { stdout: 0, stderr: 0 } };
    const { order, orderedBytes } = this.turns;
    const from = this.lastWritten;
    let length = wholeLength(this.streams[from].view()) - orderedBytes[from];
    orderedBytes[from] += length;
    for (; length >= 0x80; length >>>= 7) order.push((length & 0x7f) | 0x80);
    order.push(length);
    this.lastWritten = to;
  }
}

/** The length without the first bytes of a character whose last are missing. */
function wholeLength(bytes: Buffer): number {
  for (let back = 1; back <= Math.min(3, bytes.length); back++) {
    const byte = bytes[bytes.length - back] as number;
    if ((byte & 0xc0) === 0x80) continue;
    const isCut = byte >= 0xc2 && byte <= 0xf4 && Math.clz32(~byte << 24) > back;
    return isCut ? bytes.length - back : bytes.length;
  }
  return bytes.length;
}

/** Text that the limit cut inside a character is still text. */
function dropCutCharacter(stream: ByteBuilder): void {
  const bytes = stream.view();
  const length = wholeLength(bytes);
  if (length < bytes.length && isUtf8(bytes.subarray(0, length))) stream.length = length;
}
