import type { Heap } from '../heap.ts';
import { MAX_TIMELINE_SAMPLES, type Sample } from '../types.ts';

/** Memory over time. When it is full it keeps the larger of each pair and samples half as often, so the peak stays. */
export class Timeline {
  private readonly heap: Heap;
  private samples: Sample[];
  private intervalMs = 1;
  private nextMs = 1;
  private peakBytes: number;

  constructor(heap: Heap) {
    this.heap = heap;
    this.peakBytes = heap.maximumBytes;
    this.samples = [this.now(0)];
  }

  observe(ms: number): void {
    if (ms < this.nextMs) return;
    this.samples.push(...this.latest(ms));
    this.peakBytes = this.heap.maximumBytes;
    // `upTo` adds as many as two more, and so may the next call.
    if (this.samples.length > MAX_TIMELINE_SAMPLES - 4) this.thin();
    this.nextMs = ms + this.intervalMs;
  }

  upTo(ms: number): Sample[] {
    return [...this.samples, ...this.latest(ms)];
  }

  private now(ms: number): Sample {
    return { ms: Math.round(ms * 1000) / 1000, bytes: this.heap.currentBytes, packets: this.heap.currentPackets };
  }

  /** The present, after any new peak that came and went since the last sample. The heap keeps no clock for it. */
  private latest(ms: number): Sample[] {
    const { maximumBytes, packetsAtMaximum, currentBytes } = this.heap;
    const present = this.now(ms);
    if (maximumBytes <= this.peakBytes || maximumBytes === currentBytes) return [present];
    const between = this.now(((this.samples.at(-1)?.ms ?? 0) + ms) / 2);
    return [{ ms: between.ms, bytes: maximumBytes, packets: packetsAtMaximum }, present];
  }

  private thin(): void {
    const old = this.samples;
    this.samples = old.slice(0, 1);
    for (let index = 1; index < old.length; index += 2) {
      this.samples.push(old.slice(index, index + 2).reduce((left, right) => (right.bytes > left.bytes ? right : left)));
    }
    this.intervalMs *= 2;
  }
}
