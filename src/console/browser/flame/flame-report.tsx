// A job's flame graphs: of its memory and of its steps. Each is read once, and again when the job ends.
import type { VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { type Missing, orMissing } from '../api/client.ts';
import { isLive, ranOutOfTime } from '../api/jobs.ts';
import type { Holder, Holders, Job } from '../api/types.ts';
import type { ReportContext } from '../job/columns.tsx';
import { formatBytes, plural } from '../ui/format.ts';
import { useLoaded } from '../ui/hooks.ts';
import { Await, Empty } from '../ui/parts.tsx';
import { FlameGraph } from './flame-graph.tsx';
import { type FlameNode, getPprof, stackTree } from './stacks.ts';

const BYTES = { format: formatBytes, tone: 'live' };
const BY_STACK = {
  'Live bytes': { path: 'memory/active', sampleType: 'inuse_space', ...BYTES },
  'Allocated bytes': { path: 'profile', sampleType: 'alloc_space', ...BYTES },
  Steps: { path: 'profile', sampleType: 'steps', format: (steps: number) => plural(steps, 'step'), tone: 'steps' },
};
const BY_HOLDER = 'Held bytes';

type StackMeasure = keyof typeof BY_STACK;
type Measure = StackMeasure | typeof BY_HOLDER;

function holderNode({ path, file, line, retainedBytes, holds }: Holder): FlameNode {
  return {
    label: path,
    place: line === 0 ? null : { file, line },
    value: retainedBytes,
    children: holds.map(holderNode),
  };
}

function holderTree({ holders, currentBytes }: Holders): FlameNode {
  return { label: 'all', place: null, value: currentBytes, children: holders.map(holderNode) };
}

const hasStacks = ({ debug }: Job, measure: StackMeasure): boolean =>
  debug.stacks && (measure === 'Live bytes' || debug.profile === true);

function StackGraph({ measure, job, onVisit, onReplay }: ReportContext & { measure: StackMeasure }): VNode {
  const { path, sampleType, ...look } = BY_STACK[measure];
  const loaded = useLoaded<FlameNode | Missing>(
    (signal) => orMissing(getPprof(`jobs/${job.id}/${path}`, signal).then((pprof) => stackTree(pprof, sampleType))),
    [job.status],
  );
  const graph = (root: FlameNode | Missing): VNode => {
    if ('missing' in root) return <Empty>{root.missing}</Empty>;
    if (root.value === 0) return <Empty>Nothing was counted.</Empty>;
    return <FlameGraph root={root} onVisit={onVisit} {...look} />;
  };
  return (
    <>
      <Await loaded={loaded}>{graph}</Await>
      {!hasStacks(job, measure) && (
        <p class="muted card-note">
          These are single lines: the job kept no call stacks for them.{' '}
          {onReplay && !isLive(job) && (
            <button type="button" class="link" onClick={() => onReplay({ stacks: true, profile: true })}>
              Replay with call stacks
            </button>
          )}
        </p>
      )}
    </>
  );
}

export function FlameReport({ holders, ...context }: ReportContext & { holders: Holders | null | undefined }): VNode {
  const { job, onVisit } = context;
  const [chosen, setChosen] = useState<Measure | null>(null);
  const held = useMemo(() => holders && holderTree(holders), [holders]);
  const offered: Record<Measure, boolean> = {
    [BY_HOLDER]: Boolean(held),
    'Live bytes': true,
    'Allocated bytes': job.debug.profile === true,
    Steps: true,
  };
  const ofMemory = held && !job.debug.stacks ? BY_HOLDER : 'Live bytes';
  const measure = chosen !== null && offered[chosen] ? chosen : ranOutOfTime(job) ? 'Steps' : ofMemory;
  return (
    <>
      <div class="table-tools">
        <span class="muted">A box is as wide as its share. Choose one to zoom in, and the top one to zoom out.</span>
        <fieldset class="choices" aria-label="Measure">
          {(Object.keys(offered) as Measure[])
            .filter((name) => offered[name])
            .map((name) => (
              <button key={name} type="button" aria-pressed={name === measure} onClick={() => setChosen(name)}>
                {name}
              </button>
            ))}
        </fieldset>
      </div>
      {measure === BY_HOLDER ? (
        held && <FlameGraph root={held} onVisit={onVisit} {...BYTES} />
      ) : (
        <StackGraph key={measure} measure={measure} {...context} />
      )}
    </>
  );
}
