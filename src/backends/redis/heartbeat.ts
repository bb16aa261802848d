// Decides whether Redis is fit for use, and tells the cluster that this node is alive: at each connection, and then
// about every second.

import { completeSettings, DEFAULT_TENANT } from '../../model/tenant.ts';
import { isReply } from './connection.ts';
import { abilitiesOf, type Context } from './context.ts';
import { FORMAT } from './records.ts';
import { judgeServer } from './server-settings.ts';

export class Heartbeat {
  /** How many other nodes take jobs. */
  peers = 0;
  /** Why no waiting will make this Redis usable. */
  unfit: string | null = null;
  readonly #context: Context;
  readonly #timer: NodeJS.Timeout;
  /** Each is given once. */
  readonly #warned = new Set<string>();
  #judged = false;
  /** Redis did not know this node when it registered. */
  #wasUnknown = false;
  #last: Promise<void> = Promise.resolve();
  #pending = 0;

  constructor(context: Context) {
    this.#context = context;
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
    const { connection, dispatcher } = this.#context;
    if (!connection.connected) return;
    connection.probeSubscriber();
    try {
      this.unfit = this.#judged ? null : await this.#judge();
      const fault = this.unfit ?? (await this.#register());
      if (!connection.connected) return;
      connection.settle(fault);
      if (fault !== null) return;
      dispatcher.storeChanged();
      if (!this.#wasUnknown) return;
      // Redis may have lost everything, and not only this node's entry.
      this.#wasUnknown = false;
      const { waiters, active } = dispatcher;
      for (const id of waiters.ids()) if (active.get(id) === undefined) void waiters.look(id);
    } catch (error) {
      if (connection.noteReplica(error)) return;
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

  /** Gives the reason if it could not. */
  async #register(): Promise<string | null> {
    const { node, connection, dispatcher } = this.#context;
    const open = dispatcher.isOpen && !node.pool.broken;
    const settings = JSON.stringify(completeSettings({}));
    const [format, isNew, peers] = await connection.runUnchecked('heartbeat', {
      format: FORMAT,
      leaseMs: connection.timings.leaseMs,
      node: { id: connection.nodeId, workers: node.pool.size, open, ...abilitiesOf(node) },
      defaultTenant: { id: DEFAULT_TENANT, settings, createdAt: new Date().toISOString() },
    });
    this.peers = peers;
    this.#wasUnknown ||= isNew === 1;
    if (format === 1) return (await this.#upgrade()) ?? this.#register();
    if (format !== FORMAT) this.unfit = `it holds format ${format}, and this Guardzone reads up to format ${FORMAT}`;
    return this.unfit;
  }

  /** Gives the reason if it must wait. Any number of nodes may do this at once, and go on where another stopped. */
  async #upgrade(): Promise<string | null> {
    const { connection } = this.#context;
    let verdict = 'more';
    while (verdict === 'more') verdict = await connection.runUnchecked('upgrade', {});
    if (verdict === 'old nodes')
      return 'it holds format 1, which is upgraded once every node of an older release has stopped';
    connection.log.info({ redis: connection.name, format: FORMAT }, 'Redis was upgraded');
    return null;
  }
}
