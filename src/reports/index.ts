import { dumpReport } from './dump.ts';
import { holdersReport } from './holders.ts';
import { leaksReport } from './leaks.ts';
import { profileReport } from './profile.ts';
import { timelineReport } from './timeline.ts';
import { traceReport } from './trace.ts';

/** Every report on a job, by the name of its method in the library. */
export const REPORTS = {
  dump: dumpReport,
  trace: traceReport,
  leaks: leaksReport,
  timeline: timelineReport,
  holders: holdersReport,
  profile: profileReport,
};
