// `guardzone status` and `guardzone stop`. Their exit codes are those that the LSB gives init scripts.
import { messageOf } from '../model/problem.ts';
import { type ControlOptions, DEFAULT_STOP_TIMEOUT_MS, STATUS_FLAGS, STOP_FLAGS } from './control-flags.ts';
import { CommandError, codeOf, reasonOf, UsageError } from './errors.ts';
import { readFlags } from './flags.ts';
import { describeHolder, Pidfile } from './pidfile.ts';
import { isAlive } from './processes.ts';
import { waitFor } from './wait.ts';

const [EXIT_STALE, EXIT_NOT_RUNNING, EXIT_UNKNOWN] = [1, 3, 4];
/** A process lets go of its files a moment before it is gone. */
const EXIT_PATIENCE_MS = 2000;

function pathOf({ pidfile }: Partial<ControlOptions>): string {
  if (pidfile === undefined) throw new UsageError('--pidfile FILE is required.');
  return pidfile;
}

function say(line: string, exitCode: number): number {
  console.log(line);
  return exitCode;
}

export async function statusCommand(args: string[]): Promise<number> {
  const path = pathOf(readFlags(STATUS_FLAGS, args, process.env));
  try {
    const pidfile = Pidfile.open(path);
    if (pidfile === null) return say(`Guardzone is not running: there is no ${path}.`, EXIT_NOT_RUNNING);
    const holder = await pidfile.holder();
    if (holder === null) return say(`Guardzone is not running: ${path} is stale.`, EXIT_STALE);
    return say(`Guardzone is running: ${describeHolder(holder)}.`, 0);
  } catch (error) {
    throw new CommandError(messageOf(error), EXIT_UNKNOWN);
  }
}

export async function stopCommand(args: string[]): Promise<number> {
  const options = readFlags(STOP_FLAGS, args, process.env);
  const { timeoutMs = DEFAULT_STOP_TIMEOUT_MS } = options;
  const pidfile = Pidfile.open(pathOf(options));
  const holder = await pidfile?.holder();
  if (holder) {
    const { pid } = holder;
    try {
      process.kill(pid, 'SIGTERM');
    } catch (error) {
      if (codeOf(error) !== 'ESRCH') throw new Error(`Cannot signal pid ${pid}: ${reasonOf(error)}.`);
    }
    if (!(await waitFor(() => !pidfile?.isLocked(), timeoutMs))) {
      throw new Error(`pid ${pid} was asked to stop, and is still running after ${timeoutMs} ms.`);
    }
    await waitFor(() => !isAlive(pid), EXIT_PATIENCE_MS);
  }
  pidfile?.removeIfStale();
  return say(holder ? `Guardzone has stopped (pid ${holder.pid}).` : 'Guardzone is not running.', 0);
}
