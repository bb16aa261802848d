// Reads what Redis holds of jobs. What is small is read at once, and what may be large takes its turn.
import {
  JOB_STATUSES,
  type Job,
  type JobFilter,
  type JobPage,
  type JobRequest,
  MAX_LISTED_OUTPUT_BYTES,
} from '../jobs/types.ts';
import { KIB, MIB } from '../size.ts';
import { Lanes } from './lanes.ts';
import type { Link } from './link.ts';
import { readParts } from './parts.ts';
import { checkFormat, JobRecord, readRequest } from './records.ts';

/** Output up to this size comes with its record. */
const SMALL_OUTPUT_BYTES = 128 * KIB;
/** A page ends early once it holds this much, because Redis does nothing else while it gathers one. */
const MAX_PAGE_BYTES = 4 * MIB;

export class Reader {
  readonly #link: Link;
  readonly #lanes = new Lanes();

  constructor(link: Link) {
    this.#link = link;
  }

  async record(id: string, part: 'whole' | 'without output'): Promise<JobRecord | null> {
    const outputBytes = part === 'whole' ? SMALL_OUTPUT_BYTES : -1;
    const record = JobRecord.read(id, await this.#link.run('read', { id, outputBytes }));
    return part === 'whole' ? this.#withOutput(record) : record;
  }

  /** The whole record. If the job has not ended, this node will be told when it does. */
  async watch(id: string): Promise<JobRecord | null> {
    const args = { id, node: this.#link.nodeId, outputBytes: SMALL_OUTPUT_BYTES };
    return this.#withOutput(JobRecord.read(id, await this.#link.run('watch', args)));
  }

  async page({ tenant, status, cursor, limit }: JobFilter): Promise<JobPage> {
    const args = {
      tenant: tenant ?? undefined,
      cursor: cursor ?? undefined,
      statuses: status === null ? JOB_STATUSES : [status],
      limit,
      outputBytes: MAX_LISTED_OUTPUT_BYTES,
      maxBytes: MAX_PAGE_BYTES,
    };
    const [more, page] = await this.#lanes.run(`list ${tenant ?? '*'}`, () => this.#link.run('list', args));
    const jobs: Job[] = page.flatMap(([id, fields]) => JobRecord.read(id, fields)?.describe() ?? []);
    return { jobs, next: more ? (page.at(-1)?.[0] ?? null) : null };
  }

  async request(id: string): Promise<JobRequest | null> {
    const answer = await this.#lanes.run('request', () => this.#link.runBinary('request', { id }));
    if (answer === null) return null;
    const [format, ...request] = answer;
    checkFormat(String(format));
    return readRequest(request);
  }

  /** Null if they are gone. */
  parts(name: string, bytes: number): Promise<Uint8Array | null> {
    return this.#lanes.run('parts', () => readParts(this.#link, name, bytes));
  }

  async #withOutput(record: JobRecord | null): Promise<JobRecord | null> {
    if (record === null || !record.ended || record.stored.outputJson !== null) return record;
    const { id, tenant } = record.stored;
    // `scripts/lib/keys.lua` has this key too. A script would copy the output twice more.
    const read = (): Promise<string | null> => this.#link.use((redis) => redis.hget(`guardzone:job:${id}`, 'output'));
    record.stored.outputJson = await this.#lanes.run(`output ${tenant}`, read);
    return record.stored.outputJson === null ? null : record;
  }
}
