import type { Position } from '../heap.ts';
import type { Layout } from '../layout.ts';
import { COLUMNS, highWord } from '../reports/format.ts';
import { MAX_TRACE_EVENTS } from '../types.ts';
import { Words } from '../words.ts';

const WIDTH = COLUMNS.trace.length;

/** A ring of the latest allocations and frees, as rows of the report's `trace` table. */
export class TraceLog {
  private readonly ring = new Words();
  private recorded = 0;

  get dropped(): number {
    return Math.max(0, this.recorded - MAX_TRACE_EVENTS);
  }

  record(isFree: boolean, layout: Layout, chunk: number, at: Position): void {
    const ring = this.ring;
    const row = (this.recorded++ % MAX_TRACE_EVENTS) * WIDTH;
    const serial = layout.serial(chunk);
    ring.set(row, isFree ? 1 : 0);
    ring.set(row + 1, serial);
    ring.set(row + 2, highWord(serial));
    ring.set(row + 3, chunk + layout.prefixBytes);
    ring.set(row + 4, layout.size(chunk));
    ring.set(row + 5, at.file);
    ring.set(row + 6, at.line);
  }

  /** Oldest first. */
  rows(): Words {
    const rows = new Words();
    const { length } = this.ring;
    const oldest = (this.dropped % MAX_TRACE_EVENTS) * WIDTH;
    for (let index = length - 1; index >= 0; index--) rows.set(index, this.ring.get((oldest + index) % length));
    return rows;
  }
}
