// The flags of `guardzone serve`. Their defaults are in `../options.ts`.
import { LOG_LEVELS } from '../log.ts';
import type { ServiceOptions } from '../options.ts';
import { type Flags, type Kind, list, oneOf, onOff, sizeFrom, text, wholeNumber } from './flags.ts';

export const key: Kind<string> = {
  expected: 'printable ASCII with no spaces, and not empty',
  // A key that was read from a file often ends in a line break.
  parse: (given) => (/^[!-~]+$/.test(given.trim()) ? given.trim() : null),
};

export const SERVE_FLAGS: Flags<ServiceOptions> = {
  port: {
    name: 'port',
    placeholder: 'N',
    ...wholeNumber(0, 65_535),
    help: 'Port to listen on (8080; 0 picks a free one)',
  },
  host: { name: 'host', placeholder: 'ADDRESS', ...text, help: 'Address to listen on (127.0.0.1)' },
  dataDir: { name: 'data-dir', placeholder: 'DIR', ...text, help: 'Where jobs are kept (~/.local/state/guardzone)' },
  redis: {
    name: 'redis',
    placeholder: 'URL',
    confidential: true,
    ...text,
    help: 'Join the cluster on this Redis, and keep no data here',
  },
  leaseMs: {
    name: 'lease-ms',
    placeholder: 'N',
    ...wholeNumber(1000, 600_000),
    help: 'How long a silent node of a cluster keeps its jobs (10000)',
  },
  workers: { name: 'workers', placeholder: 'N', ...wholeNumber(1, 256), help: 'Jobs at once (one a core, 2 to 16)' },
  languages: { name: 'languages', placeholder: 'A,B', ...list, help: 'Languages to serve (all)' },
  memoryBudgetBytes: {
    name: 'memory-budget',
    placeholder: 'SIZE',
    ...sizeFrom('1MiB'),
    help: "What running jobs' limits may add up to (a sixth of the memory)",
  },
  graceMs: {
    name: 'grace-ms',
    placeholder: 'N',
    ...wholeNumber(0, 3_600_000),
    help: 'How long running jobs get to end at shutdown (8000)',
  },
  allowAnonymous: { name: 'allow-anonymous', ...onOff, help: 'Listen beyond loopback although there is no admin key' },
  allowedHosts: {
    name: 'allowed-hosts',
    placeholder: 'A,B',
    ...list,
    help: 'More host names to answer to without keys',
  },
  logLevel: { name: 'log-level', placeholder: 'LEVEL', ...oneOf(LOG_LEVELS), help: `${LOG_LEVELS.join(', ')} (info)` },
  adminKey: { name: 'admin-key', secret: true, ...key, help: 'Turns keys on, and is the one that administers' },
  metricsKey: { name: 'metrics-key', secret: true, ...key, help: 'A key that reaches only /metrics' },
};
