// Every request of the console. Paths are relative to the page, and the key travels only in a header.
import { ReportParser } from './report-parser.ts';
import { recall, remember } from './storage.ts';

/** The console reads this many of a report's blocks, which come largest first. Downloads have them all. */
export const MAX_READ_BLOCKS = 100_000;
/** How long parsing may go on before the page gets a turn. */
const SLICE_MS = 12;
/** The browser needs the URL of a download only until it has begun to save. */
const KEEP_DOWNLOAD_MS = 60_000;

export class ApiError extends Error {
  /** 0 if no answer came. */
  readonly status: number;
  readonly code: string;
  /** With `setup_failed`: the id of the job that failed. */
  readonly jobId: string | undefined;

  constructor(status: number, code: string, message: string, jobId?: string) {
    super(message);
    this.status = status;
    this.code = code;
    this.jobId = jobId;
  }
}

export const isRefusal = (error: unknown, status: number): boolean =>
  error instanceof ApiError && error.status === status;

/** Fires `refused` when the service does not take the key. */
export const keyEvents = new EventTarget();

export const storedKey = (): string | null => recall('key');
export const storeKey = (key: string | null): void => remember('key', key);

async function refusalOf(response: Response): Promise<ApiError> {
  // A proxy's error page is no problem document.
  const problem: { code?: string; detail?: string; job?: { id: string } } = Object(
    await response.json().catch(() => null),
  );
  const { code = 'unknown', detail = `The service answered with status ${response.status}.` } = problem;
  return new ApiError(response.status, code, detail, problem.job?.id);
}

export async function request(
  method: string,
  path: string,
  json?: string,
  signal?: AbortSignal,
  moreHeaders?: HeadersInit,
): Promise<Response> {
  const key = storedKey();
  const headers = new Headers(moreHeaders);
  if (key !== null) headers.set('authorization', `Bearer ${key}`);
  if (json !== undefined) headers.set('content-type', 'application/json');
  const response = await fetch(`v1/${path}`, { method, headers, body: json, signal, cache: 'no-store' }).catch(() => {
    throw new ApiError(0, 'unreachable', 'The service cannot be reached.');
  });
  if (response.ok) return response;
  const error = await refusalOf(response);
  if (error.status === 401 && key === storedKey()) keyEvents.dispatchEvent(new Event('refused'));
  throw error;
}

export async function get<Body>(path: string, signal?: AbortSignal): Promise<Body> {
  return (await request('GET', path, undefined, signal)).json();
}

export async function send<Body>(method: 'POST' | 'PUT' | 'PATCH', path: string, json?: string): Promise<Body> {
  return (await request(method, path, json)).json();
}

/** Reads a dump, a trace or a list of leaks, and stops early if `blockTable` outgrows `MAX_READ_BLOCKS`. */
export async function getReport<Report>(path: string, signal: AbortSignal, blockTable = ''): Promise<Report> {
  const { body } = await request('GET', path, undefined, signal);
  const reader = (body as ReadableStream<BufferSource>).pipeThrough(new TextDecoderStream()).getReader();
  const parser = new ReportParser();
  let sliceStartMs = performance.now();
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    parser.push(chunk.value);
    if (parser.rowCount(blockTable) > MAX_READ_BLOCKS) {
      await reader.cancel();
      const report = parser.report() as Record<string, unknown[]>;
      return { ...report, [blockTable]: report[blockTable]?.slice(0, MAX_READ_BLOCKS), truncated: true } as Report;
    }
    if (performance.now() - sliceStartMs < SLICE_MS) continue;
    await new Promise((resume) => setTimeout(resume));
    sliceStartMs = performance.now();
  }
  return parser.report() as Report;
}

/** Stands for a report that a job does not have, with the service's reason. */
export interface Missing {
  missing: string;
}

export function orMissing<Report>(reading: Promise<Report>): Promise<Report | Missing> {
  return reading.catch((error) => {
    if (error instanceof ApiError && error.code === 'no_report') return { missing: error.message };
    throw error;
  });
}

export const findReport = <Report>(path: string, signal: AbortSignal): Promise<Report | Missing> =>
  orMissing(getReport<Report>(path, signal));

/** Null if it is missing. */
export const found = <Report extends object>(report: Report | Missing | undefined): Report | null | undefined =>
  report !== undefined && 'missing' in report ? null : report;

export function save(bytes: BlobPart, fileName: string): void {
  // A blob's URL has this page's origin, so it gets a type that no browser renders.
  const href = URL.createObjectURL(new Blob([bytes], { type: 'application/octet-stream' }));
  Object.assign(document.createElement('a'), { href, download: fileName }).click();
  setTimeout(() => URL.revokeObjectURL(href), KEEP_DOWNLOAD_MS);
}

/** A plain link could not carry the key, so the answer is fetched and then saved. */
export async function download(path: string, fileName: string): Promise<void> {
  save(await (await request('GET', path)).blob(), fileName);
}
