// From how a job ended to what the library returns.
import { openReports } from '../../sandboxes/allocator/reports/open.ts';
import { unpackOutput } from '../../workers/output.ts';
import { type JobText, jobJson, NO_OUTPUT_JSON } from '../model/job.ts';
import { Problem } from '../model/problem.ts';
import { type Compared, compareDumps } from '../reports/diff.ts';
import { REPORTS } from '../reports/index.ts';
import type { Report } from '../reports/report.ts';
import type { Diff, Dump, ScriptResult } from './types.ts';

const RESULT_KEY = '"result":';

/** Cuts the result out of a job's JSON. No field before it can hold its key. */
export function resultJsonOf(json: string): string {
  const start = json.indexOf(RESULT_KEY) + RESULT_KEY.length;
  let [at, depth, inString] = [start, 0, false];
  for (; at < json.length && (inString || depth > 0 || json[at] !== ','); at++) {
    const character = json[at];
    if (character === '"') inString = !inString;
    else if (inString) at += Number(character === '\\');
    else if (character === '[' || character === '{') depth++;
    else if (character === ']' || character === '}') depth--;
  }
  return json.slice(start, at);
}

export function readWhole<Json>(
  report: Report<Json>,
  job: Pick<JobText, 'status'>,
  bytes: Uint8Array | null,
): Json | null {
  const data = bytes?.length ? report.read(openReports(bytes), job, {}) : null;
  if (data === null) return null;
  const { fields, tables } = report.toJson(data);
  return { ...fields, ...Object.fromEntries(Object.entries(tables).map(([name, rows]) => [name, [...rows]])) } as Json;
}

function dumpToCompare(from: ScriptResult | Dump): Compared | null {
  if (Array.isArray((from as Dump | null)?.sites)) return from as Dump;
  if (typeof (from as ScriptResult | null)?.dump === 'function') return (from as ScriptResult).dump();
  throw new Problem('invalid_request', 'diff takes the result of another job, or a dump.');
}

function diffOf(bytes: Uint8Array | null, from: ScriptResult | Dump): Diff | null {
  const before = dumpToCompare(from);
  const dump = bytes?.length ? openReports(bytes).dump : null;
  return dump && before && compareDumps(dump, before);
}

function fieldsOf(job: JobText): ScriptResult {
  const packed = job.output instanceof Uint8Array ? unpackOutput(job.output) : null;
  const json = jobJson(packed === null ? job : { ...job, output: NO_OUTPUT_JSON });
  const output =
    packed === null ? { resultJson: resultJsonOf(json) } : { ...packed, result: JSON.parse(packed.resultJson) };
  return { ...JSON.parse(json), ...output };
}

export function toScriptResult(job: JobText, reports: Uint8Array | null): ScriptResult {
  const methods = Object.entries<Report>(REPORTS).map(([name, report]) => [
    name,
    () => readWhole(report, job, reports),
  ]);
  return {
    ...fieldsOf(job),
    ...Object.fromEntries(methods),
    timeline: () => readWhole(REPORTS.timeline, job, reports)?.samples ?? null,
    diff: (from: ScriptResult | Dump) => diffOf(reports, from),
  };
}
