// From how a job ended to what the library returns.
import { openReports } from '../../sandboxes/allocator/reports/open.ts';
import type { Result } from '../../workers/protocol.ts';
import { describeJob, type JobFacts, jobJson } from '../jobs/record.ts';
import type { Job, ScriptResult } from './types.ts';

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

export function toScriptResult(facts: JobFacts, result: Result): ScriptResult {
  const { outputJson, reports } = result;
  const job: Job = JSON.parse(jobJson(describeJob(facts, result)));
  const open = () => (reports?.length ? openReports(reports) : null);
  return {
    ...job,
    resultJson: resultJsonOf(outputJson),
    dump() {
      const dump = open()?.dump;
      if (!dump) return null;
      const { stacks: _, sites, blocks, ...fields } = dump;
      return { ...fields, sites: [...sites], blocks: [...blocks] };
    },
    trace() {
      const trace = open()?.trace;
      return trace ? { ...trace, events: [...trace.events] } : null;
    },
    leaks() {
      const leaks = open()?.leaks;
      return leaks ? { ...leaks, unfreed: [...leaks.unfreed] } : null;
    },
    timeline: () => open()?.timeline ?? null,
  };
}
