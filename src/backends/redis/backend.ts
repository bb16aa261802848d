// The cluster mode: any number of nodes as one service, with the queues in BullMQ and everything else in Redis.
// docs/cluster.md says what holds when.
import { setTimeout as delay } from 'node:timers/promises';
import type { Node } from '../../execution/node.ts';
import type { Backend } from '../../scheduling/backend.ts';
import { parseAddress } from './address.ts';
import { Connection } from './connection.ts';
import { createContext } from './context.ts';
import { Heartbeat } from './heartbeat.ts';
import { ClusterJobs } from './jobs.ts';
import { Runner } from './runner.ts';
import { loadScripts } from './scripts.ts';
import { Sweeper } from './sweeper.ts';
import { ClusterTenants } from './tenants.ts';
import { timingsOf } from './timings.ts';

const DRAIN_POLL_MS = 10;

/** Resolves at the first success or failure, or when a Redis that is loading its data has had its time. */
function firstContact(connection: Connection): Promise<void> {
  return new Promise((resolve) => {
    connection.once('connected', resolve).once('failed', () => resolve());
    setTimeout(resolve, connection.timings.silenceMs).unref();
  });
}

/** A node starts although Redis is away, and is ready when it comes. One that Redis turns down does not start. */
export async function openCluster(node: Node, url: string, leaseMs: number): Promise<Backend> {
  const connection = new Connection(parseAddress(url), timingsOf(leaseMs), await loadScripts(), node.log);
  const context = createContext(node, connection);
  const runner = new Runner(context);
  const jobs = new ClusterJobs(context, runner);
  const heartbeat = new Heartbeat(context, runner);
  const sweeper = new Sweeper(context);

  async function drain(graceMs: number): Promise<void> {
    const deadlineMs = performance.now() + graceMs;
    runner.stopTaking();
    await Promise.all([heartbeat.beat(), runner.drain(deadlineMs)]);
    // Other nodes may yet finish the jobs that callers here are waiting for.
    while (!context.waiters.isEmpty && heartbeat.peers > 0 && performance.now() < deadlineMs)
      await delay(DRAIN_POLL_MS);
    await context.waiters.dismiss();
  }

  async function close(): Promise<void> {
    runner.stopTaking();
    runner.close();
    sweeper.stop();
    await heartbeat.stop();
    context.queues.forgetAll();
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
  return { jobs, tenants: new ClusterTenants(context, jobs), checkReady: () => jobs.checkOpen(), drain, close };
}
