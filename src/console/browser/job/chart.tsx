// Memory over time, against the limit.
import type { VNode } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import uPlot from 'uplot';
import type { Job, Timeline } from '../api/types.ts';
import { formatBytes, formatMs } from '../ui/format.ts';
import type { Loaded } from '../ui/hooks.ts';
import { Await, Card, Empty } from '../ui/parts.tsx';

const HEIGHT_PX = 190;
/** Below this share of the limit, a chart that reached up to the limit would be a flat line. */
const MIN_SHARE_TO_SHOW_LIMIT = 0.05;
const HEADROOM = 1.08;
const BYTE_STEPS = Array.from({ length: 32 }, (_, power) => 2 ** power);

interface PlotProps {
  samples: Timeline['samples'];
  limitBytes: number;
  showLimit: boolean;
}

function plotOptions(parent: HTMLElement, showLimit: boolean): uPlot.Options {
  // A canvas cannot use the style sheet's colours, so they are looked up at every drawing.
  const colour = (name: string) => (): string => getComputedStyle(parent).getPropertyValue(name);
  const axis = {
    stroke: colour('--muted'),
    font: `11px ${getComputedStyle(parent).fontFamily}`,
    grid: { stroke: colour('--line-soft'), width: 1 },
    ticks: { show: false },
  };
  // With the pointer elsewhere, the legend shows the last sample.
  const legend =
    (format: (value: number) => string) =>
    (plot: uPlot, value: number | null, series: number): string =>
      format(value ?? plot.data[series]?.[plot.data[0].length - 1] ?? 0);
  const bytes = legend(formatBytes);
  const points = { show: false };
  return {
    width: parent.clientWidth,
    height: HEIGHT_PX,
    padding: [8, 20, 0, 0],
    cursor: { y: false, drag: { x: false, y: false } },
    scales: { x: { time: false }, y: { range: (_plot, _least, most) => [0, most * HEADROOM] } },
    axes: [
      { ...axis, size: 26, space: 80, values: (_, ticks) => ticks.map(formatMs) },
      { ...axis, size: 62, incrs: BYTE_STEPS, values: (_, ticks) => ticks.map(formatBytes) },
    ],
    series: [
      { label: 'At', value: legend(formatMs) },
      { label: 'Live', stroke: colour('--accent'), fill: colour('--heat'), width: 1.5, value: bytes, points },
      { label: 'Limit', stroke: colour('--bad'), dash: [6, 4], value: bytes, points, auto: showLimit },
    ],
  };
}

function Plot({ samples, limitBytes, showLimit }: PlotProps): VNode {
  const box = useRef<HTMLDivElement>(null);
  const plot = useRef<uPlot>(null);
  useLayoutEffect(() => {
    const parent = box.current as HTMLElement;
    const made = new uPlot(plotOptions(parent, showLimit), [[], [], []], parent);
    plot.current = made;
    const resizes = new ResizeObserver(() => made.setSize({ width: parent.clientWidth, height: HEIGHT_PX }));
    resizes.observe(parent);
    const dark = matchMedia('(prefers-color-scheme: dark)');
    dark.onchange = () => made.redraw();
    return () => {
      dark.onchange = null;
      resizes.disconnect();
      made.destroy();
    };
  }, [showLimit]);
  useLayoutEffect(() => {
    plot.current?.setData([
      samples.map(({ ms }) => ms),
      samples.map(({ bytes }) => bytes),
      samples.map(() => limitBytes),
    ]);
    plot.current?.setLegend({ idx: samples.length - 1 });
  }, [samples, limitBytes, showLimit]);

  const peak = formatBytes(Math.max(...samples.map(({ bytes }) => bytes)));
  const label = `Memory over ${formatMs(samples.at(-1)?.ms ?? 0)}: a peak of ${peak}, against a limit of ${formatBytes(limitBytes)}`;
  return <div ref={box} class="plot" role="img" aria-label={label} />;
}

export function ChartCard({ job, timeline }: { job: Job; timeline: Loaded<Timeline> }): VNode {
  const [chosen, setChosen] = useState<boolean | null>(null);
  const limitBytes = job.limits.memoryBytes;
  const showLimit = chosen ?? job.memory.maximumBytes >= limitBytes * MIN_SHARE_TO_SHOW_LIMIT;
  const tools = (
    <label class="toggle">
      <input type="checkbox" checked={showLimit} onChange={(event) => setChosen(event.currentTarget.checked)} />
      Scale to the limit
    </label>
  );
  return (
    <Card title="Memory over time" tools={tools}>
      <Await loaded={timeline}>
        {({ samples }) =>
          samples.length === 0 ? (
            <Empty>{job.finishedAt === null ? 'The script has not begun.' : 'The script never began.'}</Empty>
          ) : (
            <Plot samples={samples} limitBytes={limitBytes} showLimit={showLimit} />
          )
        }
      </Await>
    </Card>
  );
}
