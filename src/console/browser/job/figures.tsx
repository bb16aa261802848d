import type { VNode } from 'preact';
import type { Job } from '../api/types.ts';
import { formatBytes, formatCount, formatMs, plural } from '../ui/format.ts';
import { Bar, Bytes, Figure } from '../ui/parts.tsx';

export function Figures({ job: { memory, usage, limits, finishedAt } }: { job: Job }): VNode {
  const paused = usage.pausedMs ? `, ${formatMs(usage.pausedMs)} paused` : '';
  return (
    <dl class="card figures">
      <Figure label="Peak" note={<Bar share={memory.maximumBytes / limits.memoryBytes} />}>
        <Bytes bytes={memory.maximumBytes} /> <small>of {formatBytes(limits.memoryBytes)}</small>
      </Figure>
      <Figure
        label={finishedAt === null ? 'Live now' : 'Live at the end'}
        note={plural(memory.currentPackets, 'block')}
      >
        <Bytes bytes={memory.currentBytes} />
      </Figure>
      <Figure
        label="Allocations"
        note={`${formatCount(memory.totalFrees)} freed, ${formatCount(memory.refusals)} refused`}
      >
        {formatCount(memory.totalMallocs)}
      </Figure>
      <Figure label="Footprint" note="with guards and gaps">
        <Bytes bytes={memory.footprintBytes} />
      </Figure>
      <Figure label="Time" note={`${formatMs(usage.queueMs)} in the queue${paused}`}>
        {formatMs(usage.runMs)} <small>of {formatMs(limits.timeMs)}</small>
      </Figure>
      <Figure label="Steps" note={limits.steps === null ? 'no limit' : `of ${formatCount(limits.steps)}`}>
        {formatCount(usage.steps)}
      </Figure>
    </dl>
  );
}
