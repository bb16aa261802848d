// Stores the one result of a job, whether it ran or not.
import type { Result } from '../../../workers/protocol.ts';
import type { Node } from '../../execution/node.ts';
import { describeJob, type JobFacts, resultWithoutScript } from '../../execution/record.ts';
import { MAX_ATTEMPTS } from '../../model/job.ts';
import { Problem } from '../../model/problem.ts';
import { KIB } from '../../model/size.ts';
import { asBuffer, type Connection } from './connection.ts';
import { dropParts, PART_BYTES, writeParts } from './large-reports.ts';
import type { NodeMessages } from './node-messages.ts';
import type { Queues } from './queues.ts';
import { FORMAT, JobRecord } from './records.ts';
import type { Waiters } from './waiters.ts';

/** What Redis spends on an ended job's keys, fields and index entries. Retention counts it. */
const JOB_OVERHEAD_BYTES = 2560;
/** A larger job is read by those who wait for it, and not sent to them. */
const MAX_NOTICE_BYTES = 4 * KIB;

export class Results {
  readonly #node: Node;
  readonly #connection: Connection;
  readonly #queues: Queues;
  readonly #messages: NodeMessages;
  readonly #waiters: Waiters;
  #unstarted = 0;

  constructor(node: Node, connection: Connection, queues: Queues, messages: NodeMessages, waiters: Waiters) {
    this.#node = node;
    this.#connection = connection;
    this.#queues = queues;
    this.#messages = messages;
    this.#waiters = waiters;
  }

  /**
   * False if the attempt with that token no longer counts: then nothing is stored, counted or told. If it throws, it
   * may be called again.
   */
  async store(facts: JobFacts, result: Result, token: string): Promise<boolean> {
    const connection = this.#connection;
    const job = describeJob(facts, result);
    const { status, memory, outputJson, reports } = result;
    const partedBytes = reports !== null && reports.length > PART_BYTES ? reports.length : 0;
    if (reports !== null && partedBytes > 0) await writeParts(connection, token, reports);
    const args = {
      id: job.id,
      status,
      token,
      memory,
      partedBytes,
      parts: Math.ceil(partedBytes / PART_BYTES),
      ran: facts.startedMs !== null,
      node: connection.nodeId,
      format: FORMAT,
      overheadBytes: JOB_OVERHEAD_BYTES,
      maxNoticeBytes: MAX_NOTICE_BYTES,
    };
    const whole = reports === null || partedBytes > 0 ? [] : [asBuffer(reports)];
    const verdict = await connection.run('finish', args, job.detailsJson, outputJson, ...whole);
    if (verdict === 'parts missing') throw new Problem('store_unavailable', 'Redis lost part of the reports.');
    // If they were stored, they have the job's name by now.
    if (partedBytes > 0) dropParts(connection, token).catch(() => {});
    if (verdict === 'refused') return false;
    this.#node.report(facts, result);
    this.#waiters.answer(job.id, job);
    return true;
  }

  /** Ends a job that is marked to be ended, unless it is running. Several nodes may try; one succeeds. */
  async endUnstarted(record: JobRecord | null): Promise<void> {
    if (record?.stored.status !== 'queued') return;
    const facts = record.facts();
    const { name, language } = facts.request;
    let result = resultWithoutScript('cancelled', name, 'The job was cancelled before it started.');
    if (!record.cancelledByCaller) {
      const interrupted = `The job was interrupted ${facts.attempts} times, and is not run again.`;
      const message = facts.attempts >= MAX_ATTEMPTS ? interrupted : `No node serves ${language} any more.`;
      result = resultWithoutScript('internal_error', name, message);
    }
    if (!(await this.store(facts, result, `${this.#connection.nodeId}-${++this.#unstarted}`))) return;
    await this.#queues.remove(facts.tenant, facts.id);
    // It may have held up the jobs behind it.
    this.#messages.wakeAll();
  }

  async endUnstartedById(id: string): Promise<void> {
    await this.endUnstarted(JobRecord.read(id, await this.#connection.run('read', { id, outputBytes: 0 })));
  }
}
