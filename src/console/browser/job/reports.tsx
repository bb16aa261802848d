// The tabs under a job. A report that only one tab shows is read only while that tab is open.
import type { VNode } from 'preact';
import { found, type Missing } from '../api/client.ts';
import type { Dump, Holders, Job, Profile } from '../api/types.ts';
import { FlameReport } from '../flame/flame-report.tsx';
import { type Loaded, useAction } from '../ui/hooks.ts';
import { Alert, Await, Empty } from '../ui/parts.tsx';
import { Tabs } from '../ui/tabs.tsx';
import type { ReportContext } from './columns.tsx';
import { Comparison } from './compare.tsx';
import { Downloads, type JobFile } from './downloads.tsx';
import { Blocks, Sites } from './dump.tsx';
import { LeaksReport } from './leaks.tsx';
import type { Visit } from './place.tsx';
import { ProfileLines } from './profile.tsx';
import { canReplay, replay } from './start.ts';
import { TraceReport } from './trace.tsx';

export type ReportName = 'Sites' | 'Blocks' | 'Profile' | 'Flame graph' | 'Compare' | 'Trace' | 'Leaks';

const DUMP_FILES = [
  { label: 'text', what: 'the dump', path: '/memory/active?format=text', suffix: '-dump.txt' },
  { label: 'pprof', what: 'the dump', path: '/memory/active?format=pprof', suffix: '.pb.gz' },
];

const FILES: Record<ReportName, JobFile[]> = {
  Sites: DUMP_FILES,
  Blocks: DUMP_FILES,
  Profile: [
    { label: 'text', what: 'the profile', path: '/profile?format=text', suffix: '-profile.txt' },
    { label: 'pprof', what: 'the profile', path: '/profile?format=pprof', suffix: '-profile.pb.gz' },
  ],
  'Flame graph': [],
  Compare: [],
  Trace: [{ label: 'text', what: 'the trace', path: '/memory/trace?format=text', suffix: '-trace.txt' }],
  Leaks: [{ label: 'text', what: 'the leaks', path: '/memory/leaks?format=text', suffix: '-leaks.txt' }],
};

interface Props {
  job: Job;
  dump: Loaded<Dump>;
  profile: Loaded<Profile | Missing>;
  holders: Holders | null | undefined;
  selected: ReportName;
  onSelect(name: ReportName): void;
  onVisit: Visit;
}

export function Reports({ job, dump, profile, holders, selected, onSelect, onVisit }: Props): VNode {
  const replaying = useAction();
  const context: ReportContext = {
    job,
    onVisit,
    onReplay: canReplay(job) ? (debug) => replaying.start(() => replay(job, debug)) : null,
  };
  const lacks: Partial<Record<ReportName, boolean>> = {
    Profile: found(profile.value) === null,
    Leaks: !job.debug.leaks || job.finishedAt === null,
  };
  const hasFiles = FILES[selected].length > 0 && !lacks[selected];
  return (
    <Tabs
      label="Reports"
      names={Object.keys(FILES) as ReportName[]}
      selected={selected}
      onSelect={onSelect}
      tools={hasFiles && <Downloads key={selected} job={job} files={FILES[selected]} />}
    >
      <Alert error={replaying.error} />
      {selected === 'Sites' && (
        <Await loaded={dump}>{(value) => <Sites dump={value} holders={holders} {...context} />}</Await>
      )}
      {selected === 'Blocks' && <Await loaded={dump}>{(value) => <Blocks dump={value} {...context} />}</Await>}
      {selected === 'Profile' && (
        <Await loaded={profile}>
          {(value) =>
            'missing' in value ? <Empty>{value.missing}</Empty> : <ProfileLines profile={value} {...context} />
          }
        </Await>
      )}
      {selected === 'Flame graph' && <FlameReport holders={holders} {...context} />}
      {selected === 'Compare' && <Comparison {...context} />}
      {selected === 'Trace' && <TraceReport {...context} />}
      {selected === 'Leaks' && <LeaksReport {...context} />}
    </Tabs>
  );
}
