// What `guardzone run` says about a job, beside the script's own output.
import * as text from '../../../sandboxes/allocator/reports/text.ts';
import type { FinalStatus } from '../../../sandboxes/types.ts';
import type { Dump, Holders, Job, Leaks, Profile, Trace } from '../../library/types.ts';
import { alignedLines, grouped, share } from '../../reports/columns.ts';
import { formatHolders } from '../../reports/holders.ts';
import { formatProfile } from '../../reports/profile.ts';

/** Of a table that was not asked for. */
const FEW_ROWS = 10;

/** The report that explains each of these ends. */
export const EXPLANATIONS: Partial<Record<FinalStatus, 'holders' | 'profile' | 'dump'>> = {
  memory_limit: 'holders',
  time_limit: 'profile',
  step_limit: 'profile',
  output_limit: 'dump',
  breakpoint: 'dump',
};

/** An error's message is the script's, and must not steer the terminal. */
function plain(message: string): string {
  return message.replace(/[^\P{Cc}\n\t]/gu, (control) => `\\u${control.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

const describeWarning = (warning: string): string => `guardzone: warning: ${plain(warning)}\n`;

/** For what the command itself has to say before the job runs. */
export function warn(warning: string): void {
  process.stderr.write(describeWarning(warning));
}

export function describeWarnings({ warnings }: Job): string {
  return warnings.map(describeWarning).join('');
}

export function describeFailures(failures: readonly string[]): string {
  return failures.map((failure) => `guardzone: ${plain(failure)}\n`).join('');
}

export function describeResult(resultJson: string): string {
  return `result: ${plain(resultJson)}\n`;
}

/** Nothing for a script that chose to exit: it has said what it wanted to. */
export function describeEnd({ status, error, exitCode }: Job): string {
  if (error === null || (status === 'error' && exitCode !== null)) return '';
  const place = error.line > 0 ? ` at ${error.file}:${error.line}` : '';
  return plain(`guardzone: ${status}${place}: ${error.message}\n${error.traceback && `${error.traceback}\n`}`);
}

export function describeSites({ sites, baseline, currentBytes, currentPackets }: Dump, all: boolean): string {
  const shown = all ? sites : sites.slice(0, FEW_ROWS);
  const rest = sites.slice(shown.length);
  const sum = (key: 'bytes' | 'packets'): number => rest.reduce((total, site) => total + site[key], 0);
  const row = (bytes: number, packets: number, kind: string, where: string): string[] => [
    grouped(bytes),
    share(bytes, currentBytes),
    grouped(packets),
    kind,
    where,
  ];
  const rows = [
    ['bytes', 'share', 'blocks', 'kind', 'site'],
    ...shown.map(({ bytes, packets, kind, file, line }) => row(bytes, packets, kind, `${file}:${line}`)),
    ...(rest.length > 0 ? [row(sum('bytes'), sum('packets'), '', `(${rest.length} more; see --dump)`)] : []),
    row(baseline.bytes, baseline.packets, '', '(start-up)'),
    row(currentBytes, currentPackets, '', '(all)'),
  ];
  return `\n${alignedLines(rows, 3).join('')}`;
}

export function describeHolders(holders: Holders, all: boolean): string {
  return `\n${formatHolders(holders, all ? Infinity : FEW_ROWS).join('')}`;
}

export function describeNoHolders({ language }: Job): string {
  return describeWarning(`there are no holders for this ${language} job, so these are the lines that allocated`);
}

export function describeProfile(profile: Profile, all: boolean): string {
  return `\n${[...formatProfile(profile, all ? Infinity : FEW_ROWS)].join('')}`;
}

export function describeBlocks({ memory }: Job, { blocks, truncated }: Dump): string {
  const note = truncated ? `(only the largest ${blocks.length} blocks; --debug '{"dumpBlocks":N}' lists more)\n` : '';
  return `\n${text.formatInfo(memory)}\n${blocks.map(text.formatBlock).join('')}${note}`;
}

export function describeTrace({ events, dropped }: Trace): string {
  return `${dropped > 0 ? `(${dropped} earlier events were dropped)\n` : ''}${events.map(text.formatTraceEvent).join('')}`;
}

export function describeLeaks(leaks: Leaks): string {
  return `\n${leaks.unfreed.map(text.formatLeak).join('')}${text.formatLeakTotals(leaks)}`;
}
