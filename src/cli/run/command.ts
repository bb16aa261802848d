// `guardzone run`. Standard output is the script's alone, byte for byte; all that we add goes to standard error.
import { isLoopback } from '../../http/access.ts';
import { Problem } from '../../model/problem.ts';
import { CommandError, codeOf, EXIT_USAGE, reasonOf, UsageError } from '../errors.ts';
import { readCommandLine, readFlags } from '../flags.ts';
import { SERVE_FLAGS } from '../serve-flags.ts';
import { EXIT_NOT_SAVED, EXIT_UNAVAILABLE, exitCodeOf } from './exit-codes.ts';
import type { Finished } from './finished.ts';
import { RUN_FLAGS, type RunFlags } from './flags.ts';
import { runHere } from './local.ts';
import { modulesFromShell } from './modules.ts';
import { prepareFolder, saveFiles } from './out.ts';
import { type RemoteRequest, runThere } from './remote.ts';
import * as report from './report.ts';
import { readCall, readRequest } from './request.ts';

/** The admin key is the operator's for the service on this machine, and is sent to no other. */
function keyFor(url: URL): string | undefined {
  const { key } = readFlags<{ key: string }>({ key: RUN_FLAGS.key }, [], process.env);
  if (key !== undefined || !isLoopback(url.hostname.replace(/^\[|\]$/g, ''))) return key;
  return readFlags<{ adminKey: string }>({ adminKey: SERVE_FLAGS.adminKey }, [], process.env).adminKey;
}

type Start = (signal: AbortSignal) => Promise<Finished>;

function startThere(url: URL, request: RemoteRequest): Start {
  return (signal) => runThere({ url, key: keyFor(url) }, request, signal);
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
  return url === undefined ? (signal) => runHere(request, signal) : startThere(url, request);
}

/** The first Ctrl-C cancels the job, which shows the line that it was on. */
async function run(start: Start): Promise<Finished> {
  const interrupt = new AbortController();
  const abort = (): void => interrupt.abort();
  process.once('SIGINT', abort);
  try {
    return await start(interrupt.signal);
  } catch (error) {
    if (!(error instanceof Problem)) throw error;
    throw new CommandError(error.message, error.status < 500 ? EXIT_USAGE : EXIT_UNAVAILABLE);
  } finally {
    process.off('SIGINT', abort);
  }
}

/** A reader such as `head` may stop early. Any other failure has lost output, and is an error. */
function write(stream: NodeJS.WriteStream, data: string | Buffer): Promise<void> {
  return new Promise((resolve, reject) => {
    if (data.length === 0 || stream.destroyed) return resolve();
    stream.write(data, (error) => {
      if (!error || codeOf(error) === 'EPIPE') resolve();
      else reject(new Error(`Cannot write the output: ${reasonOf(error)}.`));
    });
  });
}

const exactly = (text: string, base64?: string): string | Buffer =>
  base64 === undefined ? text : Buffer.from(base64, 'base64');

async function printJson(finished: Finished, flags: Partial<RunFlags>): Promise<void> {
  let json = finished.jobJson.slice(0, -1);
  for (const name of ['dump', 'trace', 'leaks'] as const) {
    if (flags[name]) json += `,"${name}":${JSON.stringify(await finished[name]())}`;
  }
  await write(process.stdout, `${json}}\n`);
}

async function printText(finished: Finished, flags: Partial<RunFlags>): Promise<void> {
  const { job } = finished;
  const say = (text: string | Buffer): Promise<void> => write(process.stderr, text);
  await say(report.describeWarnings(job));
  await write(process.stdout, exactly(job.stdout, job.stdoutBase64));
  await say(exactly(job.stderr, job.stderrBase64));
  const isSilent = job.stdout === '' && job.stderr === '';
  if (isSilent && job.result !== null && job.result !== '') await say(report.describeResult(finished.resultJson));
  // Asked for always, since a script can turn tracing on by itself.
  const trace = await finished.trace();
  if (trace !== null) await say(report.describeTrace(trace));
  await say(report.describeEnd(job));
  const dump = flags.dump || report.STOPPED.includes(job.status) ? await finished.dump() : null;
  if (dump !== null) await say(report.describeSites(dump, flags.dump ?? false));
  if (dump !== null && flags.dump) await say(report.describeBlocks(job, dump));
  const leaks = job.debug.leaks ? await finished.leaks() : null;
  if (leaks !== null) await say(report.describeLeaks(leaks));
}

export async function runCommand(args: string[]): Promise<number> {
  // No variable stands for a flag here: one that was meant for `serve` must not change what a script may do.
  const { options: flags, words } = readCommandLine(RUN_FLAGS, args, {});
  for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});
  const start = await prepare(args, words, flags);
  if (flags.out !== undefined) await prepareFolder(flags.out);
  const finished = await run(start);
  const failures = flags.out === undefined ? [] : await saveFiles(flags.out, finished.job.files);
  await (flags.json ? printJson : printText)(finished, flags);
  await write(process.stderr, report.describeFailures(failures));
  return exitCodeOf(finished.job) || (failures.length > 0 ? EXIT_NOT_SAVED : 0);
}
