// Runs the script on a service.
import { requestJson } from '../../library/request.ts';
import { resultJsonOf } from '../../library/result.ts';
import type { Job, RequestFields } from '../../library/types.ts';
import { type Answer, ask, declineCall, jobPath, type Remote, refusal } from './client.ts';
import type { Finished, Watch } from './finished.ts';
import { follow } from './follow.ts';

export type RemoteRequest = Partial<RequestFields> & { script?: string };

async function runToEnd(remote: Remote, body: string, { signal, listener }: Watch): Promise<Answer> {
  let answer = listener === null ? null : await follow(remote, body, listener, signal);
  if (answer === null || answer.body.code === 'too_many_streams')
    answer = await ask(remote, '/v1/jobs', { body, signal });
  while (answer.status === 202 && answer.body.call) {
    answer = await declineCall(remote, String(answer.body.id), answer.body.call, true);
  }
  return answer;
}

export async function runThere(remote: Remote, request: RemoteRequest, watch: Watch): Promise<Finished> {
  const answer = await runToEnd(remote, requestJson(request), watch);
  const { id, stdout } = answer.body;
  if (answer.status !== 200 || typeof id !== 'string' || typeof stdout !== 'string') throw refusal(remote, answer);
  const report = async <Report>(path: string): Promise<Report | null> => {
    const found = await ask(remote, `${jobPath(id)}/${path}`);
    if (found.status === 200) return found.body as Report;
    if (found.status === 404) return null;
    throw refusal(remote, found);
  };
  return {
    job: answer.body as unknown as Job,
    jobJson: answer.text.trimEnd(),
    resultJson: resultJsonOf(answer.text),
    dump: () => report('memory/active'),
    trace: () => report('memory/trace'),
    leaks: () => report('memory/leaks'),
    holders: () => report('memory/holders'),
    profile: () => report('profile'),
  };
}
