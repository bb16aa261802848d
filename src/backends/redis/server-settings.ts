// What the cluster needs of a Redis server, judged from its INFO, which hosted servers give even if they hide CONFIG.

/** Scripts declare their flags, which came with this version. */
const MIN_VERSION = 7;

export interface Verdict {
  /** Why the server cannot be used at all. */
  fault: string | null;
  /** Which promises its settings break. */
  warnings: string[];
}

export function judgeServer(info: string): Verdict {
  const field = (name: string): string | undefined => new RegExp(`^${name}:(.*?)\\r?$`, 'm').exec(info)?.[1];
  const [version, policy] = [field('redis_version'), field('maxmemory_policy')];
  const warnings: string[] = [];
  if (policy !== undefined && policy !== 'noeviction') {
    warnings.push(
      `Redis has maxmemory-policy ${policy}, so when it is full it drops jobs, locks or keys. Set it to noeviction.`,
    );
  }
  if (field('aof_enabled') === '0') {
    warnings.push(
      'Redis has appendonly no, so a crash of Redis loses jobs, tenants and keys that were acknowledged. Set it to yes.',
    );
  }
  if (Number.parseInt(version ?? '', 10) < MIN_VERSION) {
    return { fault: `it is version ${version}, and ${MIN_VERSION}.0 or later is needed`, warnings };
  }
  const fault =
    field('cluster_enabled') === '1' ? 'it is part of a Redis Cluster, and a single primary is needed' : null;
  return { fault, warnings };
}
