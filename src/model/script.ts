// Stored scripts: what is known of a version without reading its files, what bounds them, and what a backend does for them.
import { z } from 'zod';
import { debug } from './debug.ts';
import { count, time } from './fields.ts';
import { limitsInForce } from './limits.ts';
import { Problem, quote } from './problem.ts';
import type { JobRequest } from './request.ts';
import { formatSize } from './size.ts';
import type { EncodedRequest } from './stored-request.ts';
import type { Tenant } from './tenant.ts';

const MAX_VERSIONS_PER_SCRIPT = 1000;
const MAX_VERSIONS_PER_TENANT = 10_000;
const MAX_DELETED_VERSIONS = 100_000;

/** A request that found a version before it was deleted has made its job within this long. */
export const LAST_USE_MS = 5000;

export const scriptVersion = z
  .strictObject({
    id: z.string(),
    version: count,
    language: z.string(),
    name: z.string().describe('The file name in errors, dumps and traces.'),
    setupJob: z.string().describe('The id of the job that ran `setup`. It expires as any job does.'),
    baselineBytes: count.describe('What `setup` left in memory. No job of it can have a lower limit.'),
    storedBytes: count.describe('What it counts for against `maxScriptBytes`.'),
    limits: limitsInForce.partial().describe("Its jobs' defaults."),
    debug,
    returnFiles: z.array(z.string()).optional(),
    functions: z.array(z.string()).optional().describe("Its jobs' default."),
    seed: z.int().optional().describe('That of `setup`, if it was given. Each job has its own.'),
    createdAt: time,
  })
  .meta({ id: 'ScriptVersion' });

export interface ScriptVersion extends z.infer<typeof scriptVersion> {
  /** `JobRequest.scriptKey`. No caller is shown it. */
  key: string;
  /** The same for two bodies that ask for the same. */
  fingerprint: string;
  setupPeakBytes: number;
}

/** The store gives it its number. */
export type DraftVersion = Omit<ScriptVersion, 'version'>;

export function showVersion(stored: ScriptVersion): z.infer<typeof scriptVersion> {
  const { id, version, key: _, fingerprint: __, setupPeakBytes: ___, ...shown } = stored;
  return { id, version, ...shown };
}

export const nameOfVersion = ({ id, version }: ScriptVersion): string => `${id}@${version}`;

/** `name` is an id, or an id and a version, such as `title@3`. */
export function splitScriptName(name: string): [id: string, version: number | null] {
  const [id = '', version] = name.split('@');
  return [id, version === undefined ? null : Number(version)];
}

export function noSuchScript(name: string): Problem {
  return new Problem('not_found', `There is no script ${quote(name)}. GET /v1/scripts lists them.`);
}

/** What a tenant stores. The deleted versions are those that its jobs may still need. */
export interface ScriptTally {
  bytes: number;
  versions: number;
  /** Of the one script that is being added to. */
  versionsOfScript: number;
  deletedBytes: number;
  deletedVersions: number;
}

/**
 * A version is added only to a tally that is nowhere above this. Retention alone keeps the deleted bytes below it, unless
 * a job lasts or setup jobs are deleted: each setup job weighs as much as its version.
 */
export function roomFor({ maxScriptBytes, retentionBytes }: Tenant, { storedBytes }: DraftVersion): ScriptTally {
  return {
    bytes: maxScriptBytes - storedBytes,
    versions: MAX_VERSIONS_PER_TENANT - 1,
    versionsOfScript: MAX_VERSIONS_PER_SCRIPT - 1,
    deletedBytes: retentionBytes + maxScriptBytes,
    deletedVersions: MAX_DELETED_VERSIONS - 1,
  };
}

function obstacle(tenant: Tenant, draft: DraftVersion, held: ScriptTally): string {
  const room = roomFor(tenant, draft);
  if (held.bytes > room.bytes) {
    const bound = `its maxScriptBytes of ${formatSize(tenant.maxScriptBytes)}`;
    return `The tenant's scripts have ${held.bytes} bytes; ${draft.storedBytes} more would pass ${bound}.`;
  }
  if (held.versionsOfScript > room.versionsOfScript) {
    return `A script can have at most ${MAX_VERSIONS_PER_SCRIPT} versions. Delete an old one first.`;
  }
  if (held.versions > room.versions) {
    return `A tenant's scripts can have at most ${MAX_VERSIONS_PER_TENANT} versions in all. Delete one first.`;
  }
  const kept = `${held.deletedVersions} deleted versions, of ${held.deletedBytes} bytes, are kept for the tenant's older jobs`;
  const bound = `${MAX_DELETED_VERSIONS} versions, or its retentionBytes and maxScriptBytes together`;
  return `${kept}. The most is ${bound}. Delete those jobs, or wait until they expire.`;
}

export function noRoom(tenant: Tenant, draft: DraftVersion, held: ScriptTally): Problem {
  return new Problem('conflict', obstacle(tenant, draft, held));
}

export interface AddedVersion {
  version: ScriptVersion;
  /** False if the latest version had the draft's fingerprint, and stands for it. */
  created: boolean;
}

/** A change is durable when its promise resolves, and holds for the next request on any node. */
export interface Scripts {
  /** `name` is `title@3`, or `title` for the latest version. It is answered from memory when it is asked often. */
  find(tenant: string, name: string): Promise<ScriptVersion | null>;
  /** The latest version of each, in the order of their ids. */
  list(tenant: string): Promise<ScriptVersion[]>;
  /** Oldest first. Empty if there is no such script. */
  versions(tenant: string, id: string): Promise<ScriptVersion[]>;
  /** The request of a version's setup job, also after the version has been deleted. */
  setupRequest(tenant: string, key: string): Promise<JobRequest | null>;
  add(tenant: Tenant, draft: DraftVersion, setupRequest: EncodedRequest): Promise<AddedVersion>;
  /** One version, or all for an id. They are kept, by their keys, until the jobs that the tenant has now are gone. */
  remove(tenant: string, name: string): Promise<boolean>;
  /** Call it before making a job of a version that may have been deleted: it is then kept for that job too. */
  hold(tenant: string, key: string): Promise<ScriptVersion | null>;
}
