// The flags of `guardzone serve`. Their defaults are in `../service/options.ts`.

import { OPTION_KINDS, type ServiceOptions } from '../service/options.ts';
import { LOG_LEVELS } from '../support/log.ts';
import type { Flags } from './flags.ts';

export const SERVE_FLAGS: Flags<ServiceOptions> = {
  port: {
    name: 'port',
    placeholder: 'N',
    ...OPTION_KINDS.port,
    help: 'Port to listen on (8080; 0 picks a free one)',
  },
  host: { name: 'host', placeholder: 'ADDRESS', ...OPTION_KINDS.host, help: 'Address to listen on (127.0.0.1)' },
  dataDir: {
    name: 'data-dir',
    placeholder: 'DIR',
    ...OPTION_KINDS.dataDir,
    help: 'Where jobs are kept (~/.local/state/guardzone)',
  },
  redis: {
    name: 'redis',
    placeholder: 'URL',
    confidential: true,
    ...OPTION_KINDS.redis,
    help: 'Join the cluster on this Redis, and keep no data here',
  },
  leaseMs: {
    name: 'lease-ms',
    placeholder: 'N',
    ...OPTION_KINDS.leaseMs,
    help: 'How long a silent node of a cluster keeps its jobs (10000)',
  },
  workers: {
    name: 'workers',
    placeholder: 'N',
    ...OPTION_KINDS.workers,
    help: 'Jobs that compute at once (one a core, 2 to 16)',
  },
  languages: { name: 'languages', placeholder: 'A,B', ...OPTION_KINDS.languages, help: 'Languages to serve (all)' },
  memoryBudgetBytes: {
    name: 'memory-budget',
    placeholder: 'SIZE',
    ...OPTION_KINDS.memoryBudgetBytes,
    help: "What running jobs' limits may add up to (a sixth of the memory)",
  },
  keepAliveMs: {
    name: 'keep-alive-ms',
    placeholder: 'N',
    ...OPTION_KINDS.keepAliveMs,
    help: 'How long an idle connection is kept open (72000)',
  },
  shutdownDelayMs: {
    name: 'shutdown-delay-ms',
    placeholder: 'N',
    ...OPTION_KINDS.shutdownDelayMs,
    help: 'How long to serve on after SIGTERM, while /readyz fails (0)',
  },
  graceMs: {
    name: 'grace-ms',
    placeholder: 'N',
    ...OPTION_KINDS.graceMs,
    help: 'How long running jobs get to end at shutdown (8000)',
  },
  allowAnonymous: {
    name: 'allow-anonymous',
    ...OPTION_KINDS.allowAnonymous,
    help: 'Listen beyond loopback although there is no admin key',
  },
  allowedHosts: {
    name: 'allowed-hosts',
    placeholder: 'A,B',
    ...OPTION_KINDS.allowedHosts,
    help: 'More host names to answer to without keys',
  },
  corsOrigins: {
    name: 'cors-origins',
    placeholder: 'A,B',
    ...OPTION_KINDS.corsOrigins,
    repeats: true,
    help: 'Origins whose pages may call the service (none)',
  },
  logLevel: {
    name: 'log-level',
    placeholder: 'LEVEL',
    ...OPTION_KINDS.logLevel,
    help: `${LOG_LEVELS.join(', ')} (info)`,
  },
  adminKey: {
    name: 'admin-key',
    secret: true,
    ...OPTION_KINDS.adminKey,
    help: 'Turns keys on, and is the one that administers',
  },
  metricsKey: {
    name: 'metrics-key',
    secret: true,
    ...OPTION_KINDS.metricsKey,
    help: 'A key that reaches only /metrics',
  },
};
