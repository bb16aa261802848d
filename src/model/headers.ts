// The headers of the API's answers, beyond HTTP's own. `openapi.yaml` declares these, and pages on other origins may read them.

export const RESPONSE_HEADERS = {
  Allow: { type: 'string', description: 'With 405: the methods that the path takes.' },
  'Cache-Control': {
    type: 'string',
    description: '`no-store`, since the answer holds a secret or is a stream of events.',
  },
  'Content-Disposition': { type: 'string', description: 'As pprof: a name for the file.' },
  'Guardzone-Dropped': { type: 'integer', description: 'As text: `dropped`.' },
  'Guardzone-Next': { type: 'integer', description: 'As text: `next`, unless it is null.' },
  'Guardzone-Truncated': { type: 'boolean', description: 'As text: `truncated`.' },
  'Idempotent-Replayed': {
    type: 'boolean',
    description: 'An earlier request with this `Idempotency-Key` made the jobs.',
  },
  Location: { type: 'string', description: "The job's path, if it has not ended or with `wait=false`." },
  'Retry-After': { type: 'integer', description: 'With 429, and 503 but for `language_unavailable`: seconds to wait.' },
  'WWW-Authenticate': { type: 'string', description: 'With 401: `Bearer`.' },
  'X-Accel-Buffering': { type: 'string', description: 'With events: `no`, so that a proxy passes each on at once.' },
  'X-Content-Type-Options': { type: 'string', description: '`nosniff`.' },
} as const;

export type HeaderName = keyof typeof RESPONSE_HEADERS;

export type HeaderValues = Partial<Record<Lowercase<HeaderName>, string | number>>;
