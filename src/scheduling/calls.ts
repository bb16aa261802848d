// Sees a running job's calls to their answers.
//
// A call is stored before the caller hears of it, and an answer before the script or the caller does. So after a crash an
// answer can only meet the call that it was meant for, and it can be taken before the new attempt has come that far.
import type { MadeCall } from '../../workers/protocol.ts';
import type { Run } from '../execution/run.ts';
import { askedText, type CallRecord } from '../model/calls.ts';
import type { JobStore } from './store.ts';

/** While the store fails; and in a cluster, where the news of an answer may be lost. */
const ASK_STORE_AGAIN_AFTER_MS = 500;

/** Resolves when the script has its reply, or has ended. It never rejects. */
export async function serveCall(store: JobStore, { facts, dialogue }: Run, call: MadeCall): Promise<void> {
  const { id } = call;
  const asked = askedText(call.name, call.argsJson);
  const replayed = facts.request.answers?.[id - 1];
  while (!dialogue.isOver) {
    const offered = dialogue.expect(id);
    const record: CallRecord | null =
      replayed ?? (await store.addCall(facts.id, { id, asked, roomBytes: dialogue.roomBytes }).catch(() => null));
    if (record !== null && record.asked !== asked) {
      const earlier = replayed === undefined ? 'an earlier attempt' : 'the job that it replays';
      return dialogue.refuse(`the job has diverged from ${earlier}: call ${id} is ${asked}, and was ${record.asked}`);
    }
    if (record !== null && record.answer !== null) return dialogue.answer(record.answer);
    if (record !== null) dialogue.ask(call);
    const mayMissIt = record === null || store.sharing !== undefined;
    const timer = mayMissIt ? setTimeout(() => dialogue.offer(id, null), ASK_STORE_AGAIN_AFTER_MS) : undefined;
    const answer = await offered;
    clearTimeout(timer);
    if (record !== null && answer !== null) return dialogue.answer(answer);
  }
}
