// The cluster mode: any number of nodes as one service, with all that they share in Redis. docs/cluster.md says what
// holds when.
import type { Node } from '../../execution/node.ts';
import type { Backend } from '../../scheduling/backend.ts';
import { Jobs } from '../../scheduling/jobs.ts';
import { parseAddress } from './address.ts';
import { Connection } from './connection.ts';
import type { Context } from './context.ts';
import { Heartbeat } from './heartbeat.ts';
import { RedisJobStore } from './job-store.ts';
import { Leases } from './leases.ts';
import { NodeMessages } from './node-messages.ts';
import { Reader } from './reader.ts';
import { loadScripts } from './scripts.ts';
import { SharedQueue } from './shared-queue.ts';
import { RedisScripts } from './stored-scripts.ts';
import { Sweeper } from './sweeper.ts';
import { RedisTenants } from './tenants.ts';
import { timingsOf } from './timings.ts';

/** Resolves at the first success or failure, or when a Redis that is loading its data has had its time. */
function firstContact(connection: Connection): Promise<void> {
  return new Promise((resolve) => {
    connection.once('connected', resolve).once('failed', () => resolve());
    setTimeout(resolve, connection.timings.silenceMs).unref();
  });
}

/** A node starts although Redis is away, and is ready when it comes. One that Redis turns down does not start. */
export async function openRedis(node: Node, url: string, leaseMs: number): Promise<Backend> {
  const connection = new Connection(parseAddress(url), timingsOf(leaseMs), await loadScripts(), node.log);
  const messages = new NodeMessages(connection);
  const context: Context = {
    node,
    connection,
    messages,
    reader: new Reader(connection),
    get dispatcher() {
      return jobs.dispatcher;
    },
  };
  const leases = new Leases(context);
  const heartbeat = new Heartbeat(context);
  const scripts = new RedisScripts(connection);
  const queue = new SharedQueue(context, leases, heartbeat);
  const jobs: Jobs = new Jobs(node, new RedisJobStore(context, leases, queue, scripts));
  const sweeper = new Sweeper(context, jobs);
  const { dispatcher } = jobs;
  const { waiters } = dispatcher;
  messages.on('ended', ({ id, job }) => (job === undefined ? waiters.look(id) : waiters.answer(id, job)));
  messages.on('forget', ({ tenant }) => dispatcher.forget(tenant));
  connection.on('failed', (problem) => {
    dispatcher.storeChanged();
    // The news of their jobs' ends may be missed.
    for (const id of waiters.ids()) waiters.refuse(id, problem);
  });

  async function close(): Promise<void> {
    leases.close();
    sweeper.stop();
    await heartbeat.stop();
    connection.close();
  }

  await firstContact(connection);
  await heartbeat.beat();
  const fault = connection.rejection ?? heartbeat.unfit;
  if (fault !== null) {
    await close();
    throw new Error(`Redis at ${connection.name} cannot be used: ${fault}.`);
  }
  if (connection.problem === null)
    node.log.info({ redis: connection.name, node: connection.nodeId }, 'joined the cluster');
  return { jobs, scripts, tenants: new RedisTenants(context, jobs), close };
}
