// The calls that jobs have put to their callers, and the answers. Any node can take an answer, even while none runs the job.
import type { AnswerVerdict, CallRecord, GivenAnswer, NewCall } from '../../model/calls.ts';
import { Problem } from '../../model/problem.ts';
import type { Context } from './context.ts';
import { MAX_NOTICE_BYTES } from './node-messages.ts';

/** What Redis spends on a call's two fields. Retention counts it. */
const CALL_OVERHEAD_BYTES = 160;

export async function addCall({ connection }: Context, id: string, call: NewCall): Promise<CallRecord> {
  const { id: callId, asked, roomBytes } = call;
  const args = { id, callId, roomBytes, node: connection.nodeId, overheadBytes: CALL_OVERHEAD_BYTES };
  const stored = await connection.run('call-add', args, asked);
  if (stored === null) throw new Problem('node_unavailable', `The job ${id} has been taken from this node.`);
  return { asked: stored[0], answer: stored[1] };
}

export function addAnswer({ connection }: Context, id: string, answer: GivenAnswer): Promise<AnswerVerdict> {
  const { callId, tenant, text } = answer;
  const args = { id, callId, tenant: tenant ?? undefined, node: connection.nodeId, maxNoticeBytes: MAX_NOTICE_BYTES };
  return connection.run('answer-add', args, text);
}
