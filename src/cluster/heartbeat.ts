// Decides whether Redis is fit for use, and tells the cluster that this node is alive: at each connection, and then
// about every second.
import { completeSettings } from '../tenants/settings.ts';
import { DEFAULT_TENANT } from '../tenants/types.ts';
import { abilitiesOf, type Context } from './context.ts';
import { isReply } from './link.ts';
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
    context.link.on('connected', () => {
      // It may be another server by now.
      this.#judged = false;
      void this.beat();
    });
    this.#timer = setInterval(() => this.#pending === 0 && this.beat(), context.link.periods.sweepMs).unref();
  }

  /** Resolves when a beat that began after this call is over. */
  beat(): Promise<void> {
    this.#pending++;
    this.#last = this.#last.then(() => this.#beat()).finally(() => this.#pending--);
    return this.#last;
  }

  async stop(): Promise<void> {
    const { link } = this.#context;
    clearInterval(this.#timer);
    link.removeAllListeners('connected');
    await this.#last;
    await link.run('leave', { node: link.nodeId }).catch(() => {});
  }

  async #beat(): Promise<void> {
    const { link, queues, waiters } = this.#context;
    if (!link.connected) return;
    link.probeSubscriber();
    try {
      this.unfit = this.#judged ? null : await this.#judge();
      const isNew = this.unfit === null && (await this.#register());
      if (!link.connected) return;
      link.settle(this.unfit);
      // Redis may have lost everything, and not only this node's entry.
      if (isNew) {
        queues.forgetAll();
        void waiters.lookAgain();
      }
      queues.forgetIdle();
      this.#runner.dispatch();
    } catch (error) {
      // A Redis that is full can still be read, and emptied. A lost connection is reported by the link itself.
      if (isReply(error) && link.connected) link.settle(link.explain(error), true);
    }
  }

  async #judge(): Promise<string | null> {
    const { link } = this.#context;
    const { fault, warnings } = judgeServer(await link.redis.info());
    for (const warning of warnings) {
      if (!this.#warned.has(warning)) link.log.warn({ redis: link.name }, warning);
      this.#warned.add(warning);
    }
    this.#judged = fault === null;
    return fault;
  }

  /** True if Redis did not know this node. */
  async #register(): Promise<boolean> {
    const { node, link } = this.#context;
    const open = this.#runner.open && !node.pool.broken;
    const settings = JSON.stringify(completeSettings({}));
    const [format, isNew, peers] = await link.runUnchecked('heartbeat', {
      format: FORMAT,
      leaseMs: link.periods.leaseMs,
      node: { id: link.nodeId, workers: node.pool.size, open, ...abilitiesOf(node) },
      defaultTenant: { id: DEFAULT_TENANT, settings, createdAt: new Date().toISOString() },
    });
    if (format !== FORMAT) this.unfit = `it holds format ${format}, and this Guardzone reads format ${FORMAT}`;
    this.peers = peers;
    return isNew === 1;
  }
}
