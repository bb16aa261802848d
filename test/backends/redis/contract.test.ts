// The behaviour that every backend must have, on Redis.
import { describe } from 'vitest';
import { RedisServer } from '../../../bench/servers/redis.ts';
import { startService } from '../../helpers/service.ts';
import type { StartService } from '../../helpers/suite.ts';
import { budgetsSuite } from '../../scheduling/budgets.suite.ts';
import { bundlesSuite } from '../../scheduling/bundles.suite.ts';
import { callsSuite } from '../../scheduling/calls.suite.ts';
import { eventsSuite } from '../../scheduling/events.suite.ts';
import { idempotencySuite } from '../../scheduling/idempotency.suite.ts';
import { interpretersSuite } from '../../scheduling/interpreters.suite.ts';
import { jobsSuite } from '../../scheduling/jobs.suite.ts';
import { liveControlSuite } from '../../scheduling/live-control.suite.ts';
import { neighboursSuite, threadsSuite } from '../../scheduling/neighbours.suite.ts';
import { requestsSuite } from '../../scheduling/requests.suite.ts';
import { deletedScriptsSuite, scriptsSuite } from '../../scheduling/scripts.suite.ts';
import { tenantsSuite } from '../../scheduling/tenants.suite.ts';
import { noRedis, withholdWorkers } from './fixture.ts';

const oneNode: StartService = async (options) => {
  const redis = await RedisServer.start();
  const node = await startService({ ...options, redis: redis.url });
  const { close } = node;
  return Object.assign(node, { close: () => close().finally(() => redis.remove()) });
};

/** Callers talk to a node that runs nothing, so every job, command and result crosses between nodes. */
const twoNodes: StartService = async (options) => {
  const runner = await oneNode(options);
  const front = await startService({ ...options, workers: 1, redis: runner.service.options.redis });
  withholdWorkers(front);
  const { close } = front;
  return Object.assign(front, { runnerUrl: runner.url, close: () => close().finally(runner.close) });
};

describe.skipIf(noRedis)('through a node that does not run the job', () => {
  jobsSuite(twoNodes);
  requestsSuite(twoNodes);
  idempotencySuite(twoNodes);
  budgetsSuite(twoNodes);
  neighboursSuite(twoNodes);
  liveControlSuite(twoNodes);
  tenantsSuite(twoNodes);
  interpretersSuite(twoNodes);
  scriptsSuite(twoNodes);
  eventsSuite(twoNodes);
  callsSuite(twoNodes);
});

describe.skipIf(noRedis)('through the node that runs the job', () => {
  jobsSuite(oneNode);
  requestsSuite(oneNode);
  idempotencySuite(oneNode);
  bundlesSuite(oneNode);
  budgetsSuite(oneNode);
  neighboursSuite(oneNode);
  threadsSuite(oneNode);
  liveControlSuite(oneNode);
  tenantsSuite(oneNode);
  interpretersSuite(oneNode);
  scriptsSuite(oneNode);
  deletedScriptsSuite(oneNode);
});
