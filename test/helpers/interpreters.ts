// Kept interpreters through the API, and the same few scripts in each language that can be kept.
import { expect } from 'vitest';
import type { Interpreter } from '../../src/model/interpreter.ts';
import { MIB } from '../../src/model/size.ts';
import { type Client, type Dump, type Job, until } from './client.ts';
import { verdict } from './suite.ts';

export const NOTHING_KEPT = {
  reservedBytes: 0,
  currentBytes: 0,
  currentPackets: 0,
  interpreters: 0,
  interpreterBytes: 0,
};

export const needing = (mebibytes: number) => ({ limits: { memoryBytes: mebibytes * MIB } });

export const LUA = {
  language: 'lua5.4',
  file: 'main.lua',
  set: (text: string) => `text = "${text}"`,
  append: (text: string) => `text = text .. "${text}"`,
  get: 'return text',
  hold: (name: string) => `${name} = ("${name}"):rep(100000)`,
  write: 'local file = io.open("new", "w") file:write("written") file:close()',
  readAll: 'return table.concat({text, io.open("given"):read("a"), io.open("new"):read("a"), os.getenv("WHO")}, " ")',
  fail: 'error("no")',
  exit: 'os.exit(0)',
  hoard: 'local all = {} while true do all[#all + 1] = {} end',
  spin: 'while true do end',
};

export const TCL: typeof LUA = {
  language: 'tcl8.6',
  file: 'main.tcl',
  set: (text) => `set text ${text}`,
  append: (text) => `append text ${text}`,
  get: 'set text',
  hold: (name) => `set ${name} [string repeat ${name} 100000]; list`,
  write: 'set file [open new w]; puts -nonewline $file written; close $file',
  readAll: 'set all "$text [read [open given]] [read [open new]] $env(WHO)"',
  fail: 'error no',
  exit: 'exit 0',
  hoard: 'while 1 {lappend all [string repeat x 100]}',
  spin: 'while 1 {}',
};

export class Kept {
  readonly made: Interpreter;
  readonly id: string;
  readonly path: string;
  readonly client: Client;

  constructor(made: Interpreter, client: Client) {
    this.made = made;
    this.id = made.id;
    this.path = `/v1/interpreters/${made.id}`;
    this.client = client;
  }

  get(): Promise<Interpreter> {
    return this.client.get(this.path);
  }

  dump(): Promise<Dump> {
    return this.client.get(`${this.path}/memory/active`);
  }

  run(source?: string, fields: object = {}): Promise<Job> {
    return this.client.run({ interpreter: this.id, source, ...fields });
  }

  submit(source: string): Promise<Job> {
    return this.client.submit({ interpreter: this.id, source, limits: { timeMs: 60_000 } });
  }

  /** For a job that does not end by itself. Resolves once its script is under way. */
  async start(source: string): Promise<Job> {
    const { id } = await this.client.running((await this.submit(source)).id);
    return until(async () => {
      const job = await this.client.job(id);
      return job.usage.steps > 0 && job;
    });
  }
}

/** It is made through `maker`, whose node then holds it, and used through `user`. */
export async function keep(maker: Client, body: object, user = maker): Promise<Kept> {
  return new Kept(await maker.ok<Interpreter>('POST', '/v1/interpreters', body), user);
}

/** For one whose node has stopped while it had those `unfinished` jobs, of which only the first had started. */
export async function expectLost(client: Client, { id, path, made }: Kept, unfinished: Job[]): Promise<void> {
  const answers = [
    await client.send('GET', path),
    await client.send('GET', `${path}/memory/active`),
    await client.send('DELETE', path),
    await client.send('POST', '/v1/jobs', { interpreter: id, source: '' }),
  ];
  expect(new Set(answers.map(verdict))).toEqual(new Set(['410 interpreter_lost']));
  for (const [index, job] of unfinished.entries()) {
    const { status, error, attempts } = await client.wait(job.id);
    expect([status, error?.message]).toEqual(['internal_error', expect.stringContaining(`${id} was lost`)]);
    expect(attempts).toBeLessThanOrEqual(index === 0 ? 1 : 0);
  }
  expect(await client.get('/v1/interpreters')).toEqual({ interpreters: [] });
  expect(await client.get(`/v1/tenants/${made.tenant}/memory`)).toMatchObject({ ...NOTHING_KEPT, queuedJobs: 0 });
}
