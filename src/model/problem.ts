// Every refusal the service can give. The codes are stable; `src/http` sends them as RFC 9457 problems.

export const PROBLEMS = {
  invalid_request: 400,
  invalid_json: 400,
  unknown_field: 400,
  unknown_language: 400,
  too_deep: 400,
  limit_too_low: 400,
  limit_too_high: 400,
  unauthorized: 401,
  forbidden: 403,
  foreign_host: 403,
  foreign_origin: 403,
  not_found: 404,
  no_report: 404,
  method_not_allowed: 405,
  request_timeout: 408,
  job_ended: 409,
  job_not_started: 409,
  job_not_ended: 409,
  conflict: 409,
  interpreter_lost: 410,
  body_too_large: 413,
  unsupported_media_type: 415,
  idempotency_key_reused: 422,
  setup_failed: 422,
  queue_full: 429,
  rate_limited: 429,
  too_many_transfers: 429,
  too_many_streams: 429,
  headers_too_large: 431,
  internal_error: 500,
  language_unavailable: 503,
  store_unavailable: 503,
  workers_unavailable: 503,
  node_unavailable: 503,
  shutting_down: 503,
} as const;

export type ProblemCode = keyof typeof PROBLEMS;

/** `message` is the problem's `detail`: it names the field and the bound, and goes to the caller. */
export class Problem extends Error {
  override readonly name = 'Problem';
  readonly code: ProblemCode;
  readonly status: number;
  /** The job that it is about, as JSON. */
  readonly jobJson?: string;

  constructor(code: ProblemCode, detail: string, jobJson?: string) {
    super(detail);
    this.code = code;
    this.status = PROBLEMS[code];
    if (jobJson !== undefined) this.jobJson = jobJson;
  }
}

const MAX_QUOTED_CHARS = 80;

/** A caller's text, fit to stand in a `detail`. */
export function quote(text: string): string {
  return JSON.stringify(text.length > MAX_QUOTED_CHARS ? `${text.slice(0, MAX_QUOTED_CHARS)}…` : text);
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
