// Reports on a kept interpreter, whether or not a job is running in it.
//
// An idle interpreter is only an image, and who holds its memory can be found only in a worker. So a job is run for that:
// it takes its turn and counts in its tenant's share as any other does, and is stopped as it starts, which changes nothing.
import type { ReportPart } from '../../workers/protocol.ts';
import type { Limiting } from '../execution/complete-request.ts';
import { completeInInterpreter } from '../execution/interpreter-requests.ts';
import { type Interpreter, interpreterLost } from '../model/interpreter.ts';
import { hasEnded } from '../model/job.ts';
import type { CheckedRequest } from '../model/request.ts';
import type { Tenant } from '../model/tenant.ts';
import type { Jobs } from './jobs.ts';

const LOOK: CheckedRequest = {
  source: '',
  inputJson: null,
  limits: { steps: 1 },
  debug: { holders: true, breakOnMalloc: 1, dumpBlocks: 0 },
  onlyLooks: true,
};

/** Bytes for `openReports` that hold the part. `tenant` is the interpreter's. */
export async function reportsOfInterpreter(
  { node, jobs }: { node: Limiting; jobs: Jobs },
  tenant: Tenant,
  kept: Interpreter,
  part: ReportPart,
): Promise<Uint8Array> {
  const bytes = await jobs.interpreters.reports(kept.id, part);
  if (bytes.length > 0) return bytes;
  await jobs.checkRate(tenant, 1);
  const { id, ended } = jobs.run(tenant, completeInInterpreter(node, tenant, kept, LOOK));
  const job = await ended;
  if (job !== null && !hasEnded(job.status)) throw interpreterLost(kept.id);
  const taken = await jobs.reports(id, part);
  await jobs.remove(id);
  // If the interpreter ended before the job's turn, this says so.
  if (!taken?.length) await jobs.interpreters.get(kept.id, tenant.id);
  return taken ?? bytes;
}
