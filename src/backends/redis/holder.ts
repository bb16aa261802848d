// What Redis is told of the kept interpreters that this node holds: their leases, and the claims on their jobs.
import { setTimeout as delay } from 'node:timers/promises';
import { checkRoomToKeep, type EndReason } from '../../model/interpreter.ts';
import { holderOf } from '../../model/interpreter-ids.ts';
import { MAX_ATTEMPTS } from '../../model/job.ts';
import { messageOf, Problem } from '../../model/problem.ts';
import { DEFAULT_SETTINGS, tenantRemoved } from '../../model/tenant.ts';
import type { Turn } from '../../scheduling/active-job.ts';
import type { KeptInterpreter } from '../../scheduling/kept-interpreter.ts';
import type { Holding } from '../../scheduling/store.ts';
import type { Context } from './context.ts';
import type { Leases } from './leases.ts';
import { readClaimed } from './records.ts';
import type { Claim } from './scripts.ts';
import { endDoomed } from './unstarted.ts';

const CLAIM_AGAIN_AFTER_MS = 20;
/** It may be that no node can take the job which an interpreter lets go first. */
const MAX_DEFERRAL_MS = 500;
const END_AGAIN_AFTER_MS = 5;

export class Holder implements Holding {
  readonly #context: Context;
  readonly #leases: Leases;
  /** For those whose last claim was told to wait. */
  readonly #waitingSinceMs = new WeakMap<KeptInterpreter, number>();
  /** The name under which Redis knows this node's interpreters. A node that never had one renews nothing. */
  #name: string | null = null;
  #timer: NodeJS.Timeout | undefined;
  #renewing = false;

  constructor(context: Context, leases: Leases) {
    this.#context = context;
    this.#leases = leases;
    context.messages.on('line', ({ id }) => context.dispatcher.interpreters.offer(id));
  }

  async add({ id, tenant, limitBytes }: KeptInterpreter): Promise<void> {
    const { connection } = this.#context;
    const name = holderOf(id);
    const isNewHolder = this.#name !== name;
    // Before Redis is asked, so that a lease whose answer went missing is found by a renewal, and returned.
    this.#name = name;
    this.#timer ??= setInterval(() => void this.#renew(), connection.timings.sweepMs).unref();
    const answer = await connection.run('interpreter-add', {
      id,
      tenant,
      bytes: limitBytes,
      isNewHolder,
      defaultMaxInterpreters: DEFAULT_SETTINGS.maxInterpreters,
      node: connection.nodeId,
      leaseMs: connection.timings.leaseMs,
    });
    if (answer[0] === 'no tenant') throw tenantRemoved(tenant);
    if (answer[0] === 'lost') {
      this.#lose(name);
      throw new Problem('node_unavailable', 'This node was cut off from the cluster just now. Try again.');
    }
    if (answer[0] === 'full') {
      const [, interpreters, bytes, maxInterpreters, budgetBytes] = answer;
      checkRoomToKeep({ maxInterpreters, budgetBytes }, { interpreters, bytes }, limitBytes);
    }
  }

  async end(id: string, reason: EndReason): Promise<boolean> {
    for (;;) {
      const [state, doomed] = await this.#context.connection.run('interpreter-end', { id, reason });
      if (state !== 'ending') return state === 'released';
      // With none of those, its running job has yet to stop.
      await (doomed.length > 0 ? endDoomed(this.#context, doomed) : delay(END_AGAIN_AFTER_MS));
    }
  }

  /** If this fails, a sweep does it. */
  async leave(): Promise<void> {
    const holder = this.#name;
    clearInterval(this.#timer);
    this.#timer = undefined;
    this.#name = null;
    if (holder === null) return;
    await this.#context.connection
      .run('holder-leave', { holder })
      .then((doomed) => endDoomed(this.#context, doomed))
      .catch((error) => this.#note(error));
  }

  /** As `Sharing.claim`, for the turn of an interpreter. If it fails, the next renewal brings the offer again. */
  async claim(turn: Turn, interpreter: KeptInterpreter): Promise<Pick<Turn, 'jobs' | 'isBundle'> | null> {
    const { connection, dispatcher } = this.#context;
    const offer = (): void => dispatcher.interpreters.offer(interpreter.id);
    const sinceMs = this.#waitingSinceMs.get(interpreter) ?? performance.now();
    this.#waitingSinceMs.delete(interpreter);
    const lease = this.#leases.open(turn);
    const [json, ...parts] = await connection.runBinary('interpreter-claim', {
      lease: lease.name,
      leaseMs: connection.timings.leaseMs,
      node: connection.nodeId,
      maxAttempts: MAX_ATTEMPTS,
      mayDefer: performance.now() - sinceMs < MAX_DEFERRAL_MS,
    });
    const claim: Claim | { verdict: 'wait' } = JSON.parse(String(json));
    if ('jobs' in claim) {
      if (claim.more) offer();
      return { jobs: readClaimed(claim.jobs, parts), isBundle: false };
    }
    this.#leases.forget(lease);
    if (claim.verdict === 'wait') {
      this.#waitingSinceMs.set(interpreter, sinceMs);
      setTimeout(offer, CLAIM_AGAIN_AFTER_MS).unref();
    } else if (claim.verdict === 'doomed') {
      await endDoomed(this.#context, [claim.id]);
      offer();
    }
    return null;
  }

  async #renew(): Promise<void> {
    const { connection, dispatcher } = this.#context;
    const holder = this.#name;
    if (this.#renewing || holder === null) return;
    this.#renewing = true;
    try {
      const args = { holder, node: connection.nodeId, leaseMs: connection.timings.leaseMs };
      const known = await connection.run('holder-renew', args);
      if (known === null) this.#lose(holder);
      for (const [id, hasJobs] of known ?? []) {
        // It ended here while Redis could not be told.
        if (!dispatcher.interpreters.has(id)) this.end(id, 'deleted').catch((error) => this.#note(error));
        else if (hasJobs) dispatcher.interpreters.offer(id);
      }
    } catch (error) {
      this.#note(error);
    }
    this.#renewing = false;
  }

  /** Other nodes may have said that they are lost, so they must be. */
  #lose(name: string): void {
    const { node, dispatcher } = this.#context;
    if (name !== dispatcher.interpreters.holder) return;
    node.log.warn({ interpreters: dispatcher.interpreters.of(null).length }, 'the lease of kept interpreters ran out');
    void dispatcher.interpreters.loseAll();
  }

  #note(error: unknown): void {
    if (error instanceof Problem) return;
    this.#context.node.log.error({ reason: messageOf(error) }, 'Redis could not be told of kept interpreters');
  }
}
