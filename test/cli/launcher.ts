// Runs the real `guardzone` command.
import { type ChildProcess, spawn } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { onTestFinished } from 'vitest';
import { packagePath } from '../../sandboxes/paths.ts';
import { isAlive } from '../../src/cli/processes.ts';
import { Client, until } from '../helpers/client.ts';

export const MAIN = packagePath('dist', 'src', 'cli', 'main.js');
/** Flags for a service that starts quickly. */
export const SMALL = ['--port', '0', '--workers', '1', '--languages', 'lua', '--grace-ms', '0'];

export interface Ended {
  code: number | null;
  stdout: string;
  stderr: string;
  stdoutBytes: Buffer;
  stderrBytes: Buffer;
}

export interface LaunchOptions {
  cwd?: string;
  env?: NodeJS.ProcessEnv;
  /** Null leaves it open. */
  stdin?: string | Buffer | null;
  /** What Node is given in place of the command's own file. */
  program?: string[];
}

export interface Launched {
  child: ChildProcess;
  pid: number;
  /** Resolves when it has exited and its streams are closed. */
  ended: Promise<Ended>;
  stdout(): string;
  /** Resolves once it has logged its URL. */
  listening(): Promise<Client>;
}

/** The process is killed when the running test ends. */
export function launch(args: string[], { cwd, env = {}, stdin = '', program = [MAIN] }: LaunchOptions = {}): Launched {
  const child = spawn(process.execPath, [...program, ...args], { cwd, env });
  onTestFinished(() => void child.kill('SIGKILL'));
  const [out, err]: [Buffer[], Buffer[]] = [[], []];
  child.stdout.on('data', (chunk) => out.push(chunk));
  child.stderr.on('data', (chunk) => err.push(chunk));
  child.stdin.on('error', () => {});
  if (stdin !== null) child.stdin.end(stdin);
  const ended = new Promise<Ended>((resolve) => {
    child.once('close', (code) => {
      const [stdoutBytes, stderrBytes] = [Buffer.concat(out), Buffer.concat(err)];
      resolve({ code, stdout: stdoutBytes.toString(), stderr: stderrBytes.toString(), stdoutBytes, stderrBytes });
    });
  });
  const stdout = (): string => Buffer.concat(out).toString();
  const listening = (): Promise<Client> =>
    until(() => {
      if (child.exitCode) throw new Error(`It exited with ${child.exitCode}: ${Buffer.concat(err)}`);
      const url = /listening at (http:[^ "]+)/.exec(stdout())?.[1];
      return url !== undefined && new Client(url);
    });
  return { child, pid: child.pid as number, ended, stdout, listening };
}

export function guardzone(args: string[], options?: LaunchOptions): Promise<Ended> {
  return launch(args, options).ended;
}

/** The pid in a daemon's pidfile. The daemon is killed when the running test ends. */
export function adoptDaemon(pidfile: string): number {
  const pid = Number(readFileSync(pidfile, 'utf8'));
  onTestFinished(async () => {
    if (isAlive(pid)) process.kill(pid, 'SIGKILL');
    await until(() => !isAlive(pid));
  });
  return pid;
}

/** A field of /proc/PID/status, as words. */
export function statusOf(pid: number | string, field: string): string[] {
  const line = new RegExp(`^${field}:(.*)$`, 'm').exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1];
  if (line === undefined) throw new Error(`There is no ${field} in /proc/${pid}/status`);
  return line.split(/\s+/).filter((word) => word !== '');
}
