// Reads what Redis holds of jobs. What is small is read at once, and what may be large takes its turn.

import { MAX_HOST_CALLS } from '../../../sandboxes/types.ts';
import type { CallRecord } from '../../model/calls.ts';
import { JOB_STATUSES, type JobFilter, type JobPage, type JobText } from '../../model/job.ts';
import { asListed, MAX_LISTED_OUTPUT_BYTES, placeOf } from '../../model/output.ts';
import type { JobRequest } from '../../model/request.ts';
import { KIB, MIB } from '../../model/size.ts';
import { SerialTasks } from '../../support/serial-tasks.ts';
import type { Connection } from './connection.ts';
import { readParts } from './large-values.ts';
import { checkFormat, JobRecord, readEndedRequest, readRequest } from './records.ts';
import type { StoredRequest } from './scripts.ts';

/** Output up to this size comes with its record. */
const SMALL_OUTPUT_BYTES = 128 * KIB;
/** A page ends early once it holds this much, because Redis does nothing else while it gathers one. */
const MAX_PAGE_BYTES = 4 * MIB;

export class Reader {
  readonly #connection: Connection;
  readonly #largeReads = new SerialTasks();

  constructor(connection: Connection) {
    this.#connection = connection;
  }

  async record(id: string, part: 'whole' | 'without output'): Promise<JobRecord | null> {
    const outputBytes = part === 'whole' ? SMALL_OUTPUT_BYTES : -1;
    const record = JobRecord.read(id, await this.#connection.run('read', { id, outputBytes }));
    return part === 'whole' ? this.#withOutput(record) : record;
  }

  /** The whole record. If the job has not ended, this node will be told when it does. */
  async watch(id: string): Promise<JobRecord | null> {
    const args = { id, node: this.#connection.nodeId, outputBytes: SMALL_OUTPUT_BYTES };
    return this.#withOutput(JobRecord.read(id, await this.#connection.run('watch', args)));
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
    const [more, page] = await this.#largeReads.run(`list ${tenant ?? '*'}`, () => this.#connection.run('list', args));
    const jobs = page.flatMap(([id, fields]): JobText | [] => {
      const record = JobRecord.read(id, fields);
      return record?.ended ? asListed(record.stored) : (record?.describe() ?? []);
    });
    return { jobs, next: more ? (page.at(-1)?.[0] ?? null) : null };
  }

  async request(id: string): Promise<JobRequest | null> {
    const answer = await this.#largeReads.run('request', () => this.#connection.runBinary('request', { id }));
    if (answer === null) return null;
    const [format, ...request] = answer;
    checkFormat(String(format));
    if (request.length === 1) return readEndedRequest(String(request[0]));
    return readRequest(request as StoredRequest, JSON.parse(String(request[3])));
  }

  /** In order. */
  async calls(id: string): Promise<CallRecord[]> {
    // `scripts/lib/keys.lua` has this key too. A script would copy the answers twice more.
    const read = (): Promise<Record<string, string>> =>
      this.#connection.use((redis) => redis.hgetall(`guardzone:calls:${id}`));
    const fields = await this.#largeReads.run('calls', read);
    const calls: CallRecord[] = [];
    for (let callId = 1; callId <= MAX_HOST_CALLS; callId++) {
      const asked = fields[`asked.${callId}`];
      if (asked !== undefined) calls.push({ asked, answer: fields[`answer.${callId}`] ?? null });
    }
    return calls;
  }

  /** Null if they are gone. */
  parts(name: string, bytes: number): Promise<Uint8Array | null> {
    return this.#largeReads.run('parts', () => readParts(this.#connection, name, bytes));
  }

  async #withOutput(record: JobRecord | null): Promise<JobRecord | null> {
    if (record === null || !record.ended) return record;
    const { id, tenant } = record.stored;
    const place = placeOf(record.stored);
    if (place !== null) {
      const [firstPart, bytes] = place;
      const readPacked = (): Promise<Uint8Array | null> => readParts(this.#connection, id, bytes, firstPart);
      record.packedOutput = await this.#largeReads.run(`output ${tenant}`, readPacked);
      return record.packedOutput && record;
    }
    if (record.stored.output !== null) return record;
    // `scripts/lib/keys.lua` has this key too. A script would copy the output twice more.
    const read = (): Promise<string | null> =>
      this.#connection.use((redis) => redis.hget(`guardzone:job:${id}`, 'output'));
    record.stored.output = await this.#largeReads.run(`output ${tenant}`, read);
    return record.stored.output === null ? null : record;
  }
}
