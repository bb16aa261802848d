// The daemon's half of `--daemon`: the module that the detached process starts with.
import { once } from 'node:events';
import { messageOf } from '../../model/problem.ts';
import type { Verdict } from './daemon.ts';
import { serve } from './serve.ts';

/** A parent that has gone is no reason to stop, so an error is ignored. */
function tell(verdict: Verdict): Promise<unknown> {
  return new Promise((resolve) => process.send?.(verdict, undefined, undefined, resolve));
}

process.title = 'guardzone';
const [options] = await once(process, 'message');
try {
  await serve(options, (url) => tell({ url }));
} catch (error) {
  await tell({ failure: messageOf(error) });
  process.exit(1);
}
