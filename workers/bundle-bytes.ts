// A bundle's tasks, and then its results, as bytes in the channel. Whatever does not fit is left out from the end.
//
//   tasks     length │ JSON rows
//   results   count, suspects, text length, reports length │ numbers for each │ reports │ text
//   text      each result's output, and then its warnings and error if it has any
import { FINAL_STATUSES, type FinalStatus, type ScriptError } from '../sandboxes/types.ts';
import { base64Of } from './contents.ts';
import type { BundleEnd, Result } from './protocol.ts';
import type { Task } from './task.ts';

export const MAX_BUNDLE_JOBS = 16;
const HEAD = { count: 0, suspects: 1, textBytes: 2, reportBytes: 3, numbers: 4 } as const;
const NUMBERS_PER_RESULT = 17;
const NUMBERS = HEAD.numbers + MAX_BUNDLE_JOBS * NUMBERS_PER_RESULT;
const BODY_BYTES = 512 * 1024;
const MAX_UTF8_BYTES_PER_UNIT = 3;
export const BUNDLE_BYTES = NUMBERS * Float64Array.BYTES_PER_ELEMENT + BODY_BYTES;

/** A request as it is stored, and what the task has in place of that or beside it. */
export interface BundledTask {
  restJson: string;
  changes: Pick<Task, 'source'> & Partial<Task>;
}

function rowJson({ restJson, changes }: BundledTask): string {
  const { source } = changes;
  return `[${restJson},${JSON.stringify(source instanceof Uint8Array ? { ...changes, source: base64Of(source) } : changes)}]`;
}

export class BundleBytes {
  readonly #numbers: Float64Array;
  readonly #body: Buffer;

  constructor(buffer: SharedArrayBuffer, start: number) {
    this.#numbers = new Float64Array(buffer, start, NUMBERS);
    this.#body = Buffer.from(buffer, start + this.#numbers.byteLength, BODY_BYTES);
  }

  writeTasks(tasks: BundledTask[]): void {
    const json = `[${tasks.map(rowJson).join()}]`;
    if (MAX_UTF8_BYTES_PER_UNIT * json.length > BODY_BYTES) this.writeTasks(tasks.slice(0, tasks.length >> 1));
    else this.#numbers[HEAD.textBytes] = this.#body.write(json);
  }

  readTasks(): Task[] {
    const rows: [Task, BundledTask['changes']][] = JSON.parse(
      this.#body.toString('utf8', 0, this.#number(HEAD.textBytes)),
    );
    return rows.map(([request, changes]) => Object.assign(request, changes));
  }

  writeEnd({ results, suspects }: BundleEnd): void {
    const numbers = this.#numbers;
    let [count, reportBytes, text] = [0, 0, ''];
    for (const { status, output, exitCode, warnings, error, memory, runMs, steps, reports } of results) {
      if (typeof output !== 'string') break;
      const complaints = error === null && warnings.length === 0 ? '' : JSON.stringify([warnings, error]);
      const units = text.length + output.length + complaints.length;
      const ownBytes = reports?.length ?? 0;
      if (reportBytes + ownBytes + MAX_UTF8_BYTES_PER_UNIT * units > BODY_BYTES) break;
      if (reports !== null) this.#body.set(reports, reportBytes);
      reportBytes += ownBytes;
      text += output + complaints;
      const at = HEAD.numbers + count++ * NUMBERS_PER_RESULT;
      numbers[at] = FINAL_STATUSES.indexOf(status);
      numbers[at + 1] = output.length;
      numbers[at + 2] = complaints.length;
      numbers[at + 3] = exitCode ?? Number.NaN;
      numbers[at + 4] = memory.totalMallocs;
      numbers[at + 5] = memory.totalFrees;
      numbers[at + 6] = memory.currentPackets;
      numbers[at + 7] = memory.currentBytes;
      numbers[at + 8] = memory.maximumPackets;
      numbers[at + 9] = memory.maximumBytes;
      numbers[at + 10] = memory.refusals;
      numbers[at + 11] = memory.baselineBytes;
      numbers[at + 12] = memory.footprintBytes;
      numbers[at + 13] = memory.maximumAtMalloc;
      numbers[at + 14] = runMs;
      numbers[at + 15] = steps;
      numbers[at + 16] = ownBytes;
    }
    numbers[HEAD.count] = count;
    numbers[HEAD.suspects] = count < results.length || count === 0 ? 1 : suspects;
    numbers[HEAD.reportBytes] = reportBytes;
    numbers[HEAD.textBytes] = this.#body.write(text, reportBytes);
  }

  /** It keeps no hold on the channel. */
  readEnd(): BundleEnd {
    const reportBytes = this.#number(HEAD.reportBytes);
    const text = this.#body.toString('utf8', reportBytes, reportBytes + this.#number(HEAD.textBytes));
    const reports = Buffer.allocUnsafe(reportBytes);
    this.#body.copy(reports, 0, 0, reportBytes);
    const results: Result[] = [];
    let [textEnd, reportsEnd] = [0, 0];
    for (let index = 0; index < this.#number(HEAD.count); index++) {
      const at = HEAD.numbers + index * NUMBERS_PER_RESULT;
      const [textStart, reportsStart] = [textEnd, reportsEnd];
      const outputEnd = textStart + this.#number(at + 1);
      textEnd = outputEnd + this.#number(at + 2);
      reportsEnd += this.#number(at + 16);
      const [warnings, error]: [string[], ScriptError | null] =
        textEnd === outputEnd ? [[], null] : JSON.parse(text.slice(outputEnd, textEnd));
      const exitCode = this.#number(at + 3);
      results.push({
        status: FINAL_STATUSES[this.#number(at)] as FinalStatus,
        output: text.slice(textStart, outputEnd),
        exitCode: Number.isNaN(exitCode) ? null : exitCode,
        warnings,
        error,
        memory: {
          totalMallocs: this.#number(at + 4),
          totalFrees: this.#number(at + 5),
          currentPackets: this.#number(at + 6),
          currentBytes: this.#number(at + 7),
          maximumPackets: this.#number(at + 8),
          maximumBytes: this.#number(at + 9),
          refusals: this.#number(at + 10),
          baselineBytes: this.#number(at + 11),
          footprintBytes: this.#number(at + 12),
          maximumAtMalloc: this.#number(at + 13),
        },
        runMs: this.#number(at + 14),
        steps: this.#number(at + 15),
        reports: new Uint8Array(reports.buffer, reports.byteOffset + reportsStart, reportsEnd - reportsStart),
      });
    }
    return { results, suspects: this.#number(HEAD.suspects) };
  }

  #number(index: number): number {
    return this.#numbers[index] as number;
  }
}
