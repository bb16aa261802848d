// The clocks of LuaSystem, which busted uses. Each counts in seconds.
import { clock } from '../exchange.ts';
import { expectType, type HostFunction, TYPE } from '../stack.ts';

export const SYSTEM_FUNCTIONS: Readonly<Record<string, HostFunction>> = {
  gettime(stack, job) {
    stack.pushFloat(job.nowMs() / 1000);
    return 1;
  },

  monotime: clock,

  sleep(stack, job) {
    expectType(stack, 'sleep', 1, TYPE.number);
    job.sleep(stack.toNumber(1) * 1000);
    return 0;
  },
};
