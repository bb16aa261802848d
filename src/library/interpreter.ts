// An interpreter that a runner keeps between jobs.
import type { Limits } from '../../sandboxes/types.ts';
import { completeInInterpreter, planInterpreter } from '../execution/interpreter-requests.ts';
import { setupFailure } from '../execution/script-versions.ts';
import { checkInterpreter, type Interpreter, MAX_IDLE_MS } from '../model/interpreter.ts';
import type { Memory } from '../model/job.ts';
import { checkRequest } from '../model/request.ts';
import { nameOfVersion } from '../model/script.ts';
import { REPORTS } from '../reports/index.ts';
import { type Report, STILL_RUNNING } from '../reports/report.ts';
import { reportsOfInterpreter } from '../scheduling/interpreter-reports.ts';
import { attendanceOf } from './attend.ts';
import type { OwnJobs } from './own-jobs.ts';
import { OWN_TENANT, refuseNames, scanRequest } from './request.ts';
import { readWhole } from './result.ts';
import { SetupProblem } from './setup-problem.ts';
import { LocalScript } from './stored-script.ts';
import type {
  Dump,
  Holders,
  HostFunctions,
  InterpreterJobRequest,
  InterpreterRequest,
  KeptInterpreter,
  RunOptions,
  ScriptResult,
} from './types.ts';

class LocalInterpreter implements KeptInterpreter {
  readonly id: string;
  readonly language: string;
  readonly limits: Limits;
  readonly #own: OwnJobs;
  readonly #functions: HostFunctions | undefined;

  constructor(own: OwnJobs, { id, language, limits }: Interpreter, functions?: HostFunctions) {
    this.#functions = functions;
    this.id = id;
    this.language = language;
    this.limits = { ...limits };
    this.#own = own;
  }

  async run(request: InterpreterJobRequest = {}, options?: RunOptions): Promise<ScriptResult> {
    refuseNames(request);
    const given = checkRequest(scanRequest({ ...request, interpreter: this.id }));
    const attendance = attendanceOf(options, request.functions ?? this.#functions);
    return this.#own.run(completeInInterpreter(this.#own.node, OWN_TENANT, await this.#find(), given), attendance);
  }

  async memory(): Promise<Memory> {
    return { ...(await this.#find()).memory };
  }

  dump(): Promise<Dump | null> {
    return this.#read(REPORTS.dump);
  }

  holders(): Promise<Holders | null> {
    return this.#read(REPORTS.holders);
  }

  close(): Promise<void> {
    return this.#own.jobs.interpreters.delete(this.id);
  }

  async #read<Json>(report: Report<Json>): Promise<Json | null> {
    const bytes = await reportsOfInterpreter(this.#own, OWN_TENANT, await this.#find(), report.part);
    return readWhole(report, STILL_RUNNING, bytes);
  }

  #find(): Promise<Interpreter> {
    this.#own.checkOpen();
    return this.#own.jobs.interpreters.get(this.id, OWN_TENANT.id);
  }
}

export async function createInterpreter(
  own: OwnJobs,
  { script, idleMs = MAX_IDLE_MS, ...fields }: InterpreterRequest,
  { signal }: RunOptions = {},
): Promise<KeptInterpreter> {
  own.checkOpen();
  const base = script === undefined ? undefined : LocalScript.baseOf(script, own);
  const request = { ...fields, idleMs, script: base && nameOfVersion(base.version) };
  const plan = planInterpreter(own.node, OWN_TENANT, checkInterpreter(scanRequest(request)).value, base);
  const { interpreter, setupJob } = await own.jobs.interpreters.create(OWN_TENANT, plan, signal);
  const result = await own.resultOf(setupJob);
  if (interpreter === null) throw new SetupProblem(`No interpreter was made. ${setupFailure(setupJob)}`, result);
  return new LocalInterpreter(own, interpreter, fields.functions ?? base?.functions);
}
