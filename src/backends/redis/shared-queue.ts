// The cluster's queue and its jobs, as the dispatcher reaches them.
import { setTimeout as delay } from 'node:timers/promises';
import type { LiveOptions } from '../../../sandboxes/allocator/types.ts';
import type { Validation } from '../../../workers/protocol.ts';
import type { Run } from '../../execution/run.ts';
import { type Load, MAX_ATTEMPTS } from '../../model/job.ts';
import { messageOf, Problem } from '../../model/problem.ts';
import type { Tenant } from '../../model/tenant.ts';
import type { Turn } from '../../scheduling/active-job.ts';
import type { Finding, Inquiry } from '../../scheduling/followers.ts';
import { TOGGLE_PATIENCE_MS } from '../../scheduling/jobs.ts';
import type { Sharing } from '../../scheduling/store.ts';
import type { Context } from './context.ts';
import type { Heartbeat } from './heartbeat.ts';
import { Holder } from './holder.ts';
import type { Leases } from './leases.ts';
import { LiveControl, type Whereabouts } from './live.ts';
import { Offers } from './offers.ts';
import { debugFields, JobRecord, readClaimed } from './records.ts';
import type { Claim } from './scripts.ts';
import { SharedInterpreters } from './shared-interpreters.ts';
import { endDoomed, endUnstarted } from './unstarted.ts';

const JOBS_AT_A_TIME = 200;
const CANCEL_POLL_MS = 20;

export class SharedQueue implements Sharing {
  readonly live: LiveControl;
  readonly holding: Holder;
  readonly interpreters: SharedInterpreters;
  readonly #context: Context;
  readonly #leases: Leases;
  readonly #heartbeat: Heartbeat;
  readonly #offers: Offers;

  constructor(context: Context, leases: Leases, heartbeat: Heartbeat) {
    this.live = new LiveControl(context, leases);
    this.holding = new Holder(context, leases);
    this.interpreters = new SharedInterpreters(context);
    this.#context = context;
    this.#leases = leases;
    this.#heartbeat = heartbeat;
    this.#offers = new Offers(context);
  }

  get hasPeers(): boolean {
    return this.#heartbeat.peers > 0;
  }

  leave(): Promise<void> {
    return this.#heartbeat.beat();
  }

  /** If this fails, the next heartbeat brings the offer again. */
  async claim(turn: Turn, maxJobs: number): Promise<Pick<Turn, 'jobs' | 'isBundle'> | null> {
    try {
      return await (turn.interpreter ? this.holding.claim(turn, turn.interpreter) : this.#claim(turn, maxJobs));
    } catch (error) {
      if (!(error instanceof Problem))
        this.#context.node.log.error({ reason: messageOf(error) }, 'no job could be taken');
      return null;
    }
  }

  async cancel(id: string): Promise<boolean> {
    const record = JobRecord.read(id, await this.#context.connection.run('cancel', { id }));
    await endUnstarted(this.#context, record);
    if (record === null || record.ended) return false;
    await this.#awaitEndWhileFull(id);
    return true;
  }

  async configure(id: string, options: Partial<LiveOptions>): Promise<boolean> {
    const { connection } = this.#context;
    const args = { ids: [id], fields: debugFields(options) };
    const outcome = await this.live.reach({ op: 'configure', id, options }, async (): Promise<Whereabouts<boolean>> => {
      const [place = 'ended'] = await connection.run('configure', args);
      return place === 'set' || place === 'ended' ? { value: place === 'set' } : { node: place };
    });
    if ('value' in outcome) return outcome.value;
    // The change is in force; storing it carries it over to another attempt.
    await connection.run('configure', { ...args, evenRunning: true });
    return true;
  }

  async configureAll(tenant: string, options: Partial<LiveOptions>): Promise<void> {
    const { connection, messages } = this.#context;
    for await (const ids of this.unfinished(tenant)) {
      const places = await connection.run('configure', { ids, fields: debugFields(options), evenRunning: true });
      const asks = ids.map((id, index) => {
        const place = places[index] ?? 'ended';
        if (place === 'set' || place === 'ended') return null;
        return messages.ask(place, { op: 'configure', id, options }, TOGGLE_PATIENCE_MS);
      });
      await Promise.all(asks);
    }
  }

  async validate(id: string): Promise<Validation | null> {
    const outcome = await this.live.reach({ op: 'validate', id }, async () => {
      const node = (await this.#context.reader.record(id, 'without output'))?.node ?? null;
      return node === null ? { value: null } : { node };
    });
    return 'value' in outcome ? null : outcome.reply;
  }

  runOf(id: string): Run | null {
    return this.#leases.runOf(id);
  }

  inquire(id: string, inquiry: Inquiry): Promise<Finding | null> {
    return this.live.inquire(id, inquiry);
  }

  /** The queued come first, so that one which starts meanwhile is met among the running. */
  async *unfinished(tenant: string): AsyncGenerator<string[]> {
    for (const status of ['queued', 'running']) {
      for (let before: string | undefined; ; ) {
        const ids = await this.#context.connection.run('unfinished', { tenant, status, before, limit: JOBS_AT_A_TIME });
        if (ids.length > 0) yield ids;
        if (ids.length < JOBS_AT_A_TIME) break;
        before = ids.at(-1);
      }
    }
  }

  async load(tenant: Tenant | null): Promise<Load> {
    const figures = await this.#context.connection.run('load', { tenant: tenant?.id });
    const [totalMallocs, currentPackets, currentBytes, maximumPackets, maximumBytes, ...rest] = figures;
    const [reservedBytes, runningJobs, queuedJobs, nodesBudgetBytes, interpreters, interpreterBytes] = rest;
    return {
      totalMallocs,
      totalFrees: totalMallocs - currentPackets,
      currentPackets,
      currentBytes,
      maximumPackets,
      maximumBytes,
      budgetBytes: tenant?.budgetBytes ?? nodesBudgetBytes,
      reservedBytes,
      runningJobs,
      queuedJobs,
      interpreters,
      interpreterBytes,
    };
  }

  /** Nobody may wait for a job while Redis is full, since none starts. But one that is cancelled ends within a lease. */
  async #awaitEndWhileFull(id: string): Promise<void> {
    const { connection, reader, dispatcher } = this.#context;
    while (connection.problem !== null && dispatcher.isOpen) {
      const record = await reader.record(id, 'without output');
      if (record === null || record.ended) return;
      await endUnstarted(this.#context, record);
      await delay(CANCEL_POLL_MS);
    }
  }

  async #claim(turn: Turn, maxJobs: number): Promise<Pick<Turn, 'jobs' | 'isBundle'> | null> {
    const { connection } = this.#context;
    const { tenant } = turn;
    const offer = this.#offers.get(tenant);
    const lease = this.#leases.open(turn);
    // As in `RedisJobStore.begin`.
    await null;
    const [json, ...parts] = await connection.runBinary('claim', {
      lease: lease.name,
      leaseMs: connection.timings.leaseMs,
      node: connection.nodeId,
      language: turn.language,
      maxJobs,
      maxAttempts: MAX_ATTEMPTS,
      ...this.#offers.abilities,
    });
    const claim: Claim = JSON.parse(String(json));
    if ('jobs' in claim) {
      this.#offers.settle(tenant, offer, claim.more ? offer : undefined);
      return { jobs: readClaimed(claim.jobs, parts), isBundle: claim.verdict === 'bundle' };
    }
    this.#leases.forget(lease);
    if (claim.verdict === 'doomed') await endDoomed(this.#context, [claim.id]);
    const next = claim.verdict === 'resize' ? { leaseBytes: claim.bytes, language: claim.language } : offer;
    this.#offers.settle(tenant, offer, claim.verdict === 'none' ? undefined : next);
    return null;
  }
}
