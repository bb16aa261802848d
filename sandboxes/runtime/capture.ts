// Takes a job's reports: one part while it runs, and all of them where it ends.
import type { Timeline } from '../allocator/debug/timeline.ts';
import { ReportWriter } from '../allocator/reports/writer.ts';
import type { Stop } from '../allocator/stop.ts';
import type { ReportPart } from '../allocator/types.ts';
import type { FinalStatus } from '../types.ts';
import { asStop } from './errors.ts';
import { addHolders, type Walkable } from './job-holders.ts';

export interface Recorded extends Walkable {
  readonly timeline: Timeline;
  steps(): number;
}

export function capturePart(job: Recorded, runMs: number, part: ReportPart): Uint8Array {
  const { debug, timeline } = job;
  const writer = new ReportWriter(debug);
  if (part === 'dump') writer.addDump(debug.options.dumpBlocks);
  else if (part === 'trace') writer.addTrace();
  else if (part === 'timeline') writer.addTimeline(timeline.upTo(runMs));
  else if (part === 'profile') writer.addProfile(job.steps());
  else addHolders(job, writer, [part]);
  return writer.finish();
}

/** The reports as they stand, and what the last check of the guards found. */
export function captureAll(
  job: Recorded,
  runMs: number,
  status: FinalStatus,
): { writer: ReportWriter; damage: Stop | null } {
  const { debug } = job;
  const writer = new ReportWriter(debug);
  writer.addTimeline(job.timeline.upTo(runMs));
  const guardsHold = writer.addDump(debug.options.dumpBlocks);
  writer.addTrace();
  writer.addProfile(job.steps());
  const isAtLimit = status === 'memory_limit';
  if (debug.options.holders) addHolders(job, writer, ['holders', 'heapGraph'], isAtLimit);
  else if (isAtLimit) addHolders(job, writer, ['holders'], isAtLimit);
  try {
    if (!guardsHold || debug.options.scribble || debug.retired !== null) debug.checkBlocks();
    return { writer, damage: null };
  } catch (thrown) {
    return { writer, damage: asStop(thrown) };
  }
}
