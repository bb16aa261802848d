// The tabs under a job. The trace and the leaks are read only while their tab is open.
import type { VNode } from 'preact';
import type { Dump, Job } from '../api/types.ts';
import { type Loaded, useAction } from '../ui/hooks.ts';
import { Alert, Await } from '../ui/parts.tsx';
import { Tabs } from '../ui/tabs.tsx';
import type { ReportContext } from './columns.tsx';
import { Downloads, type JobFile } from './downloads.tsx';
import { Blocks, Sites } from './dump.tsx';
import { LeaksReport } from './leaks.tsx';
import type { Visit } from './place.tsx';
import { canReplay, replay } from './start.ts';
import { TraceReport } from './trace.tsx';

export type ReportName = 'Sites' | 'Blocks' | 'Trace' | 'Leaks';

const DUMP_FILES = [
  { label: 'text', what: 'the dump', path: '/memory/active?format=text', suffix: '-dump.txt' },
  { label: 'pprof', what: 'the dump', path: '/memory/active?format=pprof', suffix: '.pb.gz' },
];

const FILES: Record<ReportName, JobFile[]> = {
  Sites: DUMP_FILES,
  Blocks: DUMP_FILES,
  Trace: [{ label: 'text', what: 'the trace', path: '/memory/trace?format=text', suffix: '-trace.txt' }],
  Leaks: [{ label: 'text', what: 'the leaks', path: '/memory/leaks?format=text', suffix: '-leaks.txt' }],
};

interface Props {
  job: Job;
  dump: Loaded<Dump>;
  selected: ReportName;
  onSelect(name: ReportName): void;
  onVisit: Visit;
}

export function Reports({ job, dump, selected, onSelect, onVisit }: Props): VNode {
  const replaying = useAction();
  const context: ReportContext = {
    job,
    onVisit,
    onReplay: canReplay(job) ? (debug) => replaying.start(() => replay(job, debug)) : null,
  };
  const hasFiles = selected !== 'Leaks' || (job.debug.leaks && job.finishedAt !== null);
  return (
    <Tabs
      label="Reports"
      names={Object.keys(FILES) as ReportName[]}
      selected={selected}
      onSelect={onSelect}
      tools={hasFiles && <Downloads key={selected} job={job} files={FILES[selected]} />}
    >
      <Alert error={replaying.error} />
      {selected === 'Sites' && <Await loaded={dump}>{(value) => <Sites dump={value} {...context} />}</Await>}
      {selected === 'Blocks' && <Await loaded={dump}>{(value) => <Blocks dump={value} {...context} />}</Await>}
      {selected === 'Trace' && <TraceReport {...context} />}
      {selected === 'Leaks' && <LeaksReport {...context} />}
    </Tabs>
  );
}
