// Passes a job's output to the program, and its calls to the program's functions.
import { type AnswerText, errorAnswer, resultAnswer } from '../model/calls.ts';
import type { JobEvent } from '../model/events.ts';
import { scanJson } from '../model/json-scanner.ts';
import type { Jobs } from '../scheduling/jobs.ts';
import { parseExactly, stringifyExactly } from './exact-json.ts';
import type { HostFunctions, OutputEvent, RunOptions } from './types.ts';

export interface Attendance extends RunOptions {
  functions?: HostFunctions;
}

/** `options` may be an `AbortController`, whose `signal` spreading would lose. */
export function attendanceOf(options: RunOptions | undefined, functions: HostFunctions | undefined): Attendance {
  return { signal: options?.signal, onOutput: options?.onOutput, functions };
}

interface Call {
  id: number;
  name: string;
  args: unknown[];
}

/** A program may throw anything, and an error of another realm is no `Error` here. */
function messageIn(thrown: unknown): string | null {
  const { message = thrown }: { message?: unknown } = Object(thrown);
  return Object(message) === message ? null : String(message);
}

/** Of whatever goes wrong, the script is given only the message. */
async function callFunction(functions: HostFunctions, { name, args }: Call): Promise<AnswerText> {
  let value: unknown;
  try {
    value = await Reflect.apply(functions[name] as HostFunctions[string], functions, args);
  } catch (error) {
    return errorAnswer(messageIn(error) ?? `${name} failed`);
  }
  try {
    const answer = resultAnswer(stringifyExactly(value));
    // It refuses what is nested too deeply.
    scanJson(answer, 'result');
    return answer;
  } catch (error) {
    return errorAnswer(`what ${name} returned cannot be passed as JSON: ${messageIn(error) ?? 'it threw'}`);
  }
}

function outputOf({ type: stream, contents }: Extract<JobEvent, { contents: unknown }>): OutputEvent {
  if (typeof contents === 'string') return { stream, text: contents };
  return { stream, text: Buffer.from(contents.base64, 'base64').toString(), ...contents };
}

/**
 * Call it as soon as the job is queued. It resolves when the job has ended and all its output has been passed on. If
 * `onOutput` throws, the job is cancelled and this rejects.
 */
export async function attend(jobs: Jobs, id: string, { functions, onOutput }: Attendance): Promise<void> {
  const { active } = jobs.dispatcher;
  const job = functions === undefined && onOutput === undefined ? undefined : active.get(id);
  if (job === undefined) return;
  const answer = async (call: Call): Promise<void> => {
    const text = await callFunction(functions ?? {}, call);
    await jobs.dialogues.answer(id, { callId: call.id, text, tenant: null });
  };
  // A job that is followed joins no bundle.
  job.alone = true;
  try {
    for await (const events of jobs.dialogues.events({ job: job.describe(), after: null })) {
      for (const event of events) {
        if ('contents' in event) onOutput?.(outputOf(event));
        else if (event.type === 'call' && job.run !== null) void answer(parseExactly(event.json) as Call);
      }
    }
  } catch (error) {
    await jobs.cancel(id);
    throw error;
  }
}
