import { isUtf8 } from 'node:buffer';
import { Stop } from '../allocator/stop.ts';
import type { ScriptResult } from '../types.ts';
import { ByteBuilder } from './byte-builder.ts';

export type StreamName = 'stdout' | 'stderr';

export const NO_RESULT: ScriptResult = { json: Buffer.from('null') };

/** The two streams, the result and the returned files, under one limit. */
export class Output {
  private readonly limitBytes: number;
  private usedBytes = 0;
  private readonly streams = { stdout: new ByteBuilder(), stderr: new ByteBuilder() };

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

  bytesOf(name: StreamName): Buffer {
    return this.streams[name].view();
  }
}

/** Text that the limit cut inside a character is still text. */
function dropCutCharacter(stream: ByteBuilder): void {
  const bytes = stream.view();
  for (let back = 1; back <= Math.min(3, bytes.length); back++) {
    const byte = bytes[bytes.length - back] as number;
    if ((byte & 0xc0) === 0x80) continue;
    const isCut = byte >= 0xc2 && byte <= 0xf4 && Math.clz32(~byte << 24) > back;
    if (isCut && isUtf8(bytes.subarray(0, -back))) stream.length -= back;
    return;
  }
}
