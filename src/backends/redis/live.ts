// Live control across nodes: asking the node that runs a job, and answering for the jobs that run here.
import { setTimeout as delay } from 'node:timers/promises';
import type { ReportPart } from '../../../workers/protocol.ts';
import { describeJob } from '../../execution/record.ts';
import type { Run } from '../../execution/run.ts';
import type { JobText } from '../../model/job.ts';
import { Problem } from '../../model/problem.ts';
import { type Finding, type Inquiry, inquire } from '../../scheduling/followers.ts';
import { SerialTasks } from '../../support/serial-tasks.ts';
import type { Context } from './context.ts';
import type { Lease, Leases } from './leases.ts';
import type { Question, Replies, Reply } from './node-messages.ts';
import type { JobRecord } from './records.ts';
import { unwrapJson, unwrapReport, wrapJson, wrapReport } from './sent-reports.ts';

/** After this, a job is shown with the figures that its node last wrote down. */
const DESCRIBE_PATIENCE_MS = 500;
const ASK_AGAIN_AFTER_MS = 20;

/** Where a job is running, or what there is to say of it if it is not. */
export type Whereabouts<Value> = { node: string } | { value: Value };

export class LiveControl {
  readonly #largeReads = new SerialTasks();
  /** Each is a job's id and a node that is to be told of its next news. */
  readonly #owedNews = new Set<string>();
  readonly #context: Context;
  readonly #leases: Leases;

  constructor(context: Context, leases: Leases) {
    this.#context = context;
    this.#leases = leases;
    context.messages.answer = (question, from) => this.#answer(question, from);
    context.messages.on('news', ({ id }) => context.dispatcher.followers.wake(id));
    context.messages.on('answer', ({ id, callId, text = null }) => leases.runOf(id)?.dialogue.offer(callId, text));
    context.messages.on('cancel', async ({ id }) => {
      const found = await leases.find(id);
      if (found?.job.run) context.dispatcher.cancel(found.job);
    });
  }

  /** Null if the job is no longer where its record says. */
  async describe(record: JobRecord): Promise<JobText | null> {
    if (record.node === null) return record.describe();
    const { id } = record.stored;
    const reply = await this.#context.messages.ask(record.node, { op: 'describe', id }, DESCRIBE_PATIENCE_MS);
    return reply === 'silence' ? record.describe() : reply && unwrapJson(this.#context, reply);
  }

  /** As `Sharing.inquire`. If the job's node is dead, the news will be that another has started it. */
  async inquire(id: string, inquiry: Inquiry): Promise<Finding | null> {
    const { connection, messages } = this.#context;
    const node = await connection.run('follow', { id, node: connection.nodeId });
    if (node === null) return null;
    const reply = await messages.ask(node, { op: 'inquire', id, inquiry }, connection.timings.silenceMs);
    return reply === null || reply === 'silence' ? null : unwrapJson(this.#context, reply);
  }

  /** Asks the job's node, and follows the job if it ends or moves meanwhile. Throws if that node does not answer. */
  async reach<Asked extends Question, Value>(
    question: Asked,
    locate: () => Promise<Whereabouts<Value>>,
  ): Promise<{ reply: Replies[Asked['op']] } | { value: Value }> {
    const { connection, messages } = this.#context;
    const deadlineMs = performance.now() + connection.timings.leaseMs;
    for (let silentNode: string | null = null, tries = 0; ; tries++) {
      const found = await locate();
      if ('value' in found) return found;
      if (found.node === silentNode || (tries > 0 && performance.now() > deadlineMs)) {
        const detail = `The node that runs the job ${question.id} does not answer. If it is dead, the job will run again.`;
        throw new Problem('node_unavailable', detail);
      }
      const reply = await messages.ask(found.node, question, connection.timings.leaseMs);
      if (reply === 'silence') silentNode = found.node;
      else if (reply !== null) return { reply };
      else if (tries > 0) await delay(ASK_AGAIN_AFTER_MS);
    }
  }

  /** One at a time for each job, so that Redis holds one copy of a large report however many ask for it. */
  report(
    id: string,
    part: ReportPart,
    locate: () => Promise<Whereabouts<Uint8Array | null>>,
  ): Promise<Uint8Array | null> {
    return this.#largeReads.run(id, async () => {
      const outcome = await this.reach({ op: 'report', id, part }, locate);
      return 'value' in outcome ? outcome.value : unwrapReport(this.#context, outcome.reply);
    });
  }

  /** A null waits until the record has changed, so that the asker finds the job's next state there. */
  async #answer(question: Question, from: string): Promise<Reply> {
    const found = await this.#leases.find(question.id);
    if (found === undefined) return null;
    const { lease, job } = found;
    const reply =
      lease.state === 'held' && job.run !== null ? await this.#carryOut(question, lease, job.run, from) : null;
    if (reply === null && question.op !== 'inquire') await this.#leases.returned(lease);
    return reply;
  }

  /** For a job that runs here: at the latest, its end is news. */
  #oweNews(id: string, node: string): void {
    const key = `${id} ${node}`;
    if (this.#owedNews.has(key)) return;
    this.#owedNews.add(key);
    const unfollow = this.#context.dispatcher.followers.add(id, () => {
      unfollow();
      this.#owedNews.delete(key);
      void this.#context.messages.tellOfNews(node, id);
    });
  }

  async #carryOut(question: Question, lease: Lease, run: Run, from: string): Promise<Reply> {
    switch (question.op) {
      case 'describe': {
        const job = describeJob(run.facts, run.standing());
        // So that its tenant's figures are never behind what a caller has seen of the job.
        await this.#leases.renew([lease]);
        return wrapJson(this.#context, job, from);
      }
      case 'inquire': {
        const found = inquire(run, question.inquiry);
        if (found === null) this.#oweNews(question.id, from);
        return found && wrapJson(this.#context, found, from);
      }
      case 'configure':
        return (await run.configure(question.options)) || null;
      case 'validate':
        return run.validate();
      case 'report': {
        const bytes = await run.report(question.part);
        return bytes && wrapReport(this.#context, bytes, from);
      }
    }
  }
}
