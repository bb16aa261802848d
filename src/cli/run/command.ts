// `guardzone run`. Standard output is the script's alone, byte for byte; all that we add goes to standard error.
import { isLoopback } from '../../http/access.ts';
import { Problem } from '../../model/problem.ts';
import { CommandError, EXIT_USAGE, UsageError } from '../errors.ts';
import { readCommandLine, readFlags } from '../flags.ts';
import { SERVE_FLAGS } from '../serve-flags.ts';
import { EXIT_NOT_SAVED, EXIT_UNAVAILABLE, exitCodeOf } from './exit-codes.ts';
import type { Finished, Watch } from './finished.ts';
import { RUN_FLAGS, type RunFlags } from './flags.ts';
import { runHere } from './local.ts';
import { modulesFromShell } from './modules.ts';
import { prepareFolder, saveFiles } from './out.ts';
import { type Listener, Printer } from './printer.ts';
import { type RemoteRequest, runThere } from './remote.ts';
import * as report from './report.ts';
import { readCall, readRequest } from './request.ts';

/** The admin key is the operator's for the service on this machine, and is sent to no other. */
function keyFor(url: URL): string | undefined {
  const { key } = readFlags<{ key: string }>({ key: RUN_FLAGS.key }, [], process.env);
  if (key !== undefined || !isLoopback(url.hostname.replace(/^\[|\]$/g, ''))) return key;
  return readFlags<{ adminKey: string }>({ adminKey: SERVE_FLAGS.adminKey }, [], process.env).adminKey;
}

type Start = (watch: Watch) => Promise<Finished>;

function startThere(url: URL, request: RemoteRequest): Start {
  return (watch) => runThere({ url, key: keyFor(url) }, request, watch);
}

/** Reads all that the job needs. `words` are those of `args` that are no flags. */
async function prepare(args: string[], words: string[], flags: Partial<RunFlags>): Promise<Start> {
  const { script, url } = flags;
  if (script !== undefined) {
    if (url === undefined) throw new UsageError('--script needs --url, the service that stores it.');
    return startThere(url, await readCall(script, words, flags));
  }
  const [file, ...scriptArgs] = words;
  if (file === undefined) throw new UsageError('Name the script to run: guardzone run FILE.');
  const modules = [...(flags.modules ?? []), ...modulesFromShell(args, file)];
  const request = await readRequest(file, scriptArgs, { ...flags, modules });
  return url === undefined ? (watch) => runHere(request, watch) : startThere(url, request);
}

/** The first Ctrl-C cancels the job, which shows the line that it was on. */
async function run(start: Start, listener: Listener | null): Promise<Finished> {
  const interrupt = new AbortController();
  const abort = (): void => interrupt.abort();
  process.once('SIGINT', abort);
  try {
    return await start({ signal: interrupt.signal, listener });
  } catch (error) {
    if (!(error instanceof Problem)) throw error;
    throw new CommandError(error.message, error.status < 500 ? EXIT_USAGE : EXIT_UNAVAILABLE);
  } finally {
    process.off('SIGINT', abort);
  }
}

async function printJson(printer: Printer, finished: Finished, flags: Partial<RunFlags>): Promise<void> {
  let json = finished.jobJson.slice(0, -1);
  for (const name of ['dump', 'trace', 'leaks', 'holders', 'profile'] as const) {
    if (flags[name]) json += `,"${name}":${JSON.stringify(await finished[name]())}`;
  }
  printer.write('stdout', `${json}}\n`);
}

/** Those that were asked for, and the one that explains a limit. Where that one is missing, the dump's sites stand in. */
async function printReports(printer: Printer, finished: Finished, flags: Partial<RunFlags>): Promise<void> {
  const { job } = finished;
  const explanation = report.EXPLANATIONS[job.status];
  const wants = (name: 'holders' | 'profile'): boolean => flags[name] || explanation === name;
  const holders = wants('holders') ? await finished.holders() : null;
  if (holders !== null) printer.say(report.describeHolders(holders, flags.holders ?? false));
  else if (flags.holders) printer.say(report.describeNoHolders(job));
  const profile = wants('profile') ? await finished.profile() : null;
  if (profile !== null) printer.say(report.describeProfile(profile, flags.profile ?? false));
  const isMissing = (wants('holders') && holders === null) || (wants('profile') && profile === null);
  const dump = flags.dump || explanation === 'dump' || isMissing ? await finished.dump() : null;
  if (dump !== null) printer.say(report.describeSites(dump, flags.dump ?? false));
  if (dump !== null && flags.dump) printer.say(report.describeBlocks(job, dump));
  const leaks = job.debug.leaks ? await finished.leaks() : null;
  if (leaks !== null) printer.say(report.describeLeaks(leaks));
}

async function printText(printer: Printer, finished: Finished, flags: Partial<RunFlags>): Promise<void> {
  const { job } = finished;
  printer.finish(job);
  printer.say(report.describeWarnings(job));
  const isSilent = job.stdout === '' && job.stderr === '';
  if (isSilent && job.result !== null && job.result !== '') printer.say(report.describeResult(finished.resultJson));
  // Asked for always, since a script can turn tracing on by itself.
  const trace = await finished.trace();
  if (trace !== null) printer.say(report.describeTrace(trace));
  printer.say(report.describeEnd(job));
  await printReports(printer, finished, flags);
}

export async function runCommand(args: string[]): Promise<number> {
  // No variable stands for a flag here: one that was meant for `serve` must not change what a script may do.
  const { options: flags, words } = readCommandLine(RUN_FLAGS, args, {});
  const printer = new Printer();
  const start = await prepare(args, words, flags);
  if (flags.out !== undefined) await prepareFolder(flags.out);
  try {
    const finished = await run(start, flags.json ? null : printer);
    const failures = flags.out === undefined ? [] : await saveFiles(flags.out, finished.job.files);
    await (flags.json ? printJson : printText)(printer, finished, flags);
    printer.say(report.describeFailures(failures));
    return exitCodeOf(finished.job) || (failures.length > 0 ? EXIT_NOT_SAVED : 0);
  } finally {
    await printer.flush();
  }
}
