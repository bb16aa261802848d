// The plain service's worker: a fresh wasmoon state for each job, with its memory and time limits on.
import { LuaFactory } from 'wasmoon';
import { DEFAULT_LIMITS } from '../../src/model/limits.ts';

const factory = new LuaFactory();

export default async function run({ source, input }: { source: string; input: unknown }): Promise<object> {
  const engine = await factory.createEngine({ traceAllocations: true });
  try {
    engine.global.setMemoryMax(DEFAULT_LIMITS.memoryBytes);
    engine.global.setTimeout(Date.now() + DEFAULT_LIMITS.timeMs);
    engine.global.set('input', input);
    return { status: 'ok', result: engine.doStringSync(source) };
  } finally {
    engine.global.close();
  }
}
