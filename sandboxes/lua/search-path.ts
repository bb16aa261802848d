// `package.path` as a job starts with it.
import type { Job } from '../runtime/job.ts';

export const USUAL_PATH = './?.lua;./?/init.lua';

/** The path that the request's `env` asks for, if it does. As in `lua`, `;;` stands for the usual one. */
export function pathFromEnv(job: Job, version: `5_${number}`): string | undefined {
  if (job.script.env.length === 0) return undefined;
  // Not `job.variable`: an image's `env` has had its effect, and a script may have changed the path since.
  const env = new Map(job.script.env);
  const given = env.get(`LUA_PATH_${version}`) ?? env.get('LUA_PATH');
  return given?.replace(/^(.*?);;(.*)$/s, (_, before, after) => [before, USUAL_PATH, after].filter(Boolean).join(';'));
}
