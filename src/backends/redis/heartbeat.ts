// Decides whether Redis is fit for use, and tells the cluster that this node is alive: at each connection, and then
// about every second.

import { completeSettings, DEFAULT_TENANT } from '../../model/tenant.ts';
import { isReply } from './connection.ts';
import { abilitiesOf, type Context } from './context.ts';
import { FORMAT } from './records.ts';
import type { Runner } from './runner.ts';
import { judgeServer } from './server-settings.ts';

export class Heartbeat {
  /** How many other nodes take jobs. */
  peers = 0;
  /** Why no waiting will make this Redis usable. */
  unfit: string | null = null;
  readonly #context: Context;
  readonly #runner: Runner;
  readonly #timer: NodeJS.Timeout;
  /** Each is given once. */
  readonly #warned = new Set<string>();
  #judged = false;
  #last: Promise<void> = Promise.resolve();
  #pending = 0;

  constructor(context: Context, runner: Runner) {
    this.#context = context;
    this.#runner = runner;
    context.connection.on('connected', () => {
      // It may be another server by now.
      this.#judged = false;
      void this.beat();
    });
    this.#timer = setInterval(() => this.#pending === 0 && this.beat(), context.connection.timings.sweepMs).unref();
  }

  /** Resolves when a beat that began after this call is over. */
  beat(): Promise<void> {
    this.#pending++;
    this.#last = this.#last.then(() => this.#beat()).finally(() => this.#pending--);
    return this.#last;
  }

  async stop(): Promise<void> {
    const { connection } = this.#context;
    clearInterval(this.#timer);
    connection.removeAllListeners('connected');
    await this.#last;
    await connection.run('leave', { node: connection.nodeId }).catch(() => {});
  }

  async #beat(): Promise<void> {
    const { connection, queues, waiters } = this.#context;
    if (!connection.connected) return;
    connection.probeSubscriber();
    try {
      this.unfit = this.#judged ? null : await this.#judge();
      const isNew = this.unfit === null && (await this.#register());
      if (!connection.connected) return;
      connection.settle(this.unfit);
      // Redis may have lost everything, and not only this node's entry.
      if (isNew) {
        queues.forgetAll();
        void waiters.lookAgain();
      }
      queues.forgetIdle();
      this.#runner.dispatch();
    } catch (error) {
      // A Redis that is full can still be read, and emptied. A lost connection is reported by the connection itself.
      if (isReply(error) && connection.connected) connection.settle(connection.explain(error), true);
    }
  }

  async #judge(): Promise<string | null> {
    const { connection } = this.#context;
    const { fault, warnings } = judgeServer(await connection.redis.info());
    for (const warning of warnings) {
      if (!this.#warned.has(warning)) connection.log.warn({ redis: connection.name }, warning);
      this.#warned.add(warning);
    }
    this.#judged = fault === null;
    return fault;
  }

  /** True if Redis did not know this node. */
  async #register(): Promise<boolean> {
    const { node, connection } = this.#context;
    const open = this.#runner.open && !node.pool.broken;
    const settings = JSON.stringify(completeSettings({}));
    const [format, isNew, peers] = await connection.runUnchecked('heartbeat', {
      format: FORMAT,
      leaseMs: connection.timings.leaseMs,
      node: { id: connection.nodeId, workers: node.pool.size, open, ...abilitiesOf(node) },
      defaultTenant: { id: DEFAULT_TENANT, settings, createdAt: new Date().toISOString() },
    });
    if (format !== FORMAT) this.unfit = `it holds format ${format}, and this Guardzone reads format ${FORMAT}`;
    this.peers = peers;
    return isNew === 1;
  }
}
