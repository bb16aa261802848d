// Between the hashes that Redis holds and the service's own types. `scripts/lib` lists their fields.
import type { LiveOptions } from '../../../sandboxes/allocator/types.ts';
import { base64Of, decodeContents } from '../../../workers/contents.ts';
import type { Result } from '../../../workers/protocol.ts';
import { describeJob, fitLimit, type JobFacts, QUEUED, restoreFacts } from '../../execution/record.ts';
import { END_REASONS, type EndReason } from '../../model/interpreter.ts';
import type { JobStatus, JobText } from '../../model/job.ts';
import { detailsOf, hasEnded } from '../../model/job.ts';
import type { StoredJob } from '../../model/output.ts';
import { Problem } from '../../model/problem.ts';
import type { JobRequest, Variation } from '../../model/request.ts';
import { decodeRequest, type EncodedRequest } from '../../model/stored-request.ts';
import { storedTenant, type Tenant } from '../../model/tenant.ts';
import { ActiveJob } from '../../scheduling/active-job.ts';
import { splitLines } from '../../support/lines.ts';
import type { ClaimedJob, Fields, StoredRequest } from './scripts.ts';

/**
 * The version of all that Redis holds: of the whole, in `guardzone:meta`, and of each job and tenant, so that a later
 * release can convert records as it meets them. `test/backends/redis/format-*.jsonl` must always be read whole.
 */
export const FORMAT = 2;

const DEBUG_PREFIX = 'debug.';

/** What a running job's node writes down for the others. In a kept interpreter, `own` is what the job adds to the sums. */
export type Progress = Pick<Result, 'memory' | 'steps' | 'runMs' | 'pausedMs'> & {
  own?: Result['memory'];
  output?: string;
};

export function checkFormat(format: unknown): void {
  if (Number(format) >= 1 && Number(format) <= FORMAT) return;
  const detail = `The record has format ${format}, and this node reads format ${FORMAT}. Upgrade the node.`;
  throw new Problem('store_unavailable', detail);
}

class Hash {
  readonly #values = new Map<string, string>();

  constructor(fields: Fields) {
    for (let index = 0; index < fields.length; index += 2) {
      this.#values.set(fields[index] as string, fields[index + 1] as string);
    }
    checkFormat(this.find('format'));
  }

  find(name: string): string | null {
    return this.#values.get(name) ?? null;
  }

  get(name: string): string {
    const value = this.find(name);
    if (value === null) throw new Error(`A record in Redis lacks its field ${name}.`);
    return value;
  }

  debug(): Partial<LiveOptions> {
    const options: Record<string, unknown> = {};
    for (const [name, json] of this.#values) {
      if (name.startsWith(DEBUG_PREFIX)) options[name.slice(DEBUG_PREFIX.length)] = JSON.parse(json);
    }
    return options;
  }
}

/** Each option is a field of its own, so a script can merge them without reading JSON, which would round numbers. */
export function debugFields(options: Partial<LiveOptions>): Fields {
  return Object.entries(options).flatMap(([name, value]) => [DEBUG_PREFIX + name, JSON.stringify(value)]);
}

export function readTenant(id: string, fields: Fields): Tenant | null {
  if (fields.length === 0) return null;
  const hash = new Hash(fields);
  return storedTenant({
    id,
    ...JSON.parse(hash.get('settings')),
    debug: hash.debug(),
    createdAt: hash.get('createdAt'),
  });
}

/** The `text` of a job that is stored only at its end: these four on a line each, and then its output. */
export function endedText({ language, detailsJson, output }: JobText, { source, restJson }: EncodedRequest): string {
  const sourceJson = JSON.stringify(typeof source === 'string' ? source : base64Of(source));
  return `${language}\n${detailsJson}\n${sourceJson}\n${restJson}\n${output}`;
}

export function readEndedRequest(text: string): JobRequest {
  const [, , sourceJson = '', restJson = ''] = splitLines(text, 4);
  const source = decodeContents(JSON.parse(sourceJson));
  return decodeRequest({ source: typeof source === 'string' ? source : new Uint8Array(source), restJson });
}

export function readRequest([source, sourceType, rest]: StoredRequest, variation: Variation = {}): JobRequest {
  // A copy, because a view would take all of the connection's buffer along to the worker.
  const original = String(sourceType) === 'text' ? String(source) : new Uint8Array(source);
  return decodeRequest({ source: original, restJson: String(rest) }, variation);
}

export class JobRecord {
  /** Once it has ended, the job. Until then, the job as it was submitted, but for its status. */
  readonly stored: StoredJob;
  /** A large output, once it has been read. */
  packedOutput: Uint8Array | null = null;
  readonly #hash: Hash;

  private constructor(id: string, hash: Hash) {
    this.#hash = hash;
    const text = hash.find('text');
    const [language, detailsJson, , , output] = text === null ? [] : splitLines(text, 4);
    this.stored = {
      id,
      tenant: hash.get('tenant'),
      language: language ?? hash.get('language'),
      status: hash.get('status') as JobStatus,
      detailsJson: detailsJson ?? hash.get('details'),
      output: output ?? hash.find('output'),
    };
  }

  static read(id: string, fields: Fields): JobRecord | null {
    return fields.length === 0 ? null : new JobRecord(id, new Hash(fields));
  }

  get ended(): boolean {
    return hasEnded(this.stored.status);
  }

  /** The node that runs it. */
  get node(): string | null {
    return this.#hash.find('node');
  }

  get cancelledByCaller(): boolean {
    return this.#hash.find('cancelled') === 'by a caller';
  }

  /** Why its interpreter has ended, if that is why it must. */
  get orphaned(): EndReason | undefined {
    return END_REASONS.find((reason) => reason === this.#hash.find('cancelled'));
  }

  /** For a job that has not ended. */
  #facts(request: JobRequest): JobFacts {
    const facts = restoreFacts(this.stored, request);
    const [leaseBytes, startedMs] = [this.#hash.find('leaseBytes'), this.#hash.find('startedMs')];
    facts.debug = { ...facts.debug, ...this.#hash.debug() };
    facts.attempts = Number(this.#hash.get('attempts'));
    if (leaseBytes !== null) fitLimit(facts, Number(leaseBytes));
    if (startedMs !== null) facts.startedMs = Number(startedMs);
    return facts;
  }

  /** For this node to run or to end. Without its request, it can only be ended. */
  toJob(request = this.#outline()): ActiveJob {
    const facts = this.#facts(request);
    const submission = { tenant: facts.tenant, request, requestBytes: 0, seq: 0, lastSeq: 0, jobs: 0 };
    return new ActiveJob(facts, { ...submission, stored: 'shared' }, '{}', false);
  }

  /** A running job has the figures that its node last wrote down. */
  describe(): JobText {
    if (this.ended) return this.packedOutput === null ? this.stored : { ...this.stored, output: this.packedOutput };
    const progress: Partial<Progress> = JSON.parse(this.#hash.find('progress') ?? '{}');
    return describeJob(this.#facts(this.#outline()), { ...QUEUED, ...progress, status: this.stored.status });
  }

  #outline(): JobRequest {
    const { name, script, interpreter, seed, limits } = detailsOf(this.stored);
    const { language } = this.stored;
    return { language, name, script, interpreter, seed, limits, source: '', inputJson: null, debug: {} };
  }
}

/** `parts` holds the requests, which jobs may share. */
export function readClaimed(jobs: ClaimedJob[], parts: Buffer[]): ActiveJob[] {
  const requests: JobRequest[] = [];
  return jobs.map(({ id, record, requestAt, variation }) => {
    requests[requestAt] ??= readRequest(parts.slice(requestAt) as StoredRequest);
    return (JobRecord.read(id, record) as JobRecord).toJob(
      Object.assign({}, requests[requestAt], JSON.parse(variation)),
    );
  });
}
