// What `guardzone run` says about a job, beside the script's own output.
import * as text from '../../../sandboxes/allocator/reports/text.ts';
import type { FinalStatus } from '../../../sandboxes/types.ts';
import type { Dump, Job, Leaks, Trace } from '../../library/types.ts';

const LARGEST_SITES = 10;

/** The ends at which it helps to see where the memory is. */
export const STOPPED: readonly FinalStatus[] = [
  'memory_limit',
  'time_limit',
  'step_limit',
  'output_limit',
  'breakpoint',
];

/** An error's message is the script's, and must not steer the terminal. */
function plain(message: string): string {
  return message.replace(/[^\P{Cc}\n\t]/gu, (control) => `\\u${control.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

const grouped = (number: number): string => number.toLocaleString('en-US');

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
  const shown = all ? sites : sites.slice(0, LARGEST_SITES);
  const rest = sites.slice(shown.length);
  const sum = (key: 'bytes' | 'packets'): number => rest.reduce((total, site) => total + site[key], 0);
  const row = (bytes: number, packets: number, kind: string, where: string): string[] => {
    const share = `${((100 * bytes) / (currentBytes || 1)).toFixed(1)}%`;
    return [grouped(bytes), share, grouped(packets), kind, plain(where)];
  };
  const rows = [
    ['bytes', 'share', 'blocks', 'kind', 'site'],
    ...shown.map(({ bytes, packets, kind, file, line }) => row(bytes, packets, kind, `${file}:${line}`)),
    ...(rest.length > 0 ? [row(sum('bytes'), sum('packets'), '', `(${rest.length} more; see --dump)`)] : []),
    row(baseline.bytes, baseline.packets, '', '(start-up)'),
    row(currentBytes, currentPackets, '', '(all)'),
  ];
  const widths = [0, 1, 2, 3].map((column) => rows.reduce((most, one) => Math.max(most, one[column]?.length ?? 0), 0));
  const align = (cell: string, column: number): string =>
    column < 3 ? cell.padStart(widths[column] ?? 0) : cell.padEnd(widths[column] ?? 0);
  return `\n${rows.map((cells) => `  ${cells.map(align).join('  ')}\n`).join('')}`;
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
