// Lua 5.4 with default options, beside the system's `lua5.4` and beside wasmoon with its memory and time limits on.
import { LuaFactory } from 'wasmoon';
import { LuaInterpreter } from '../../sandboxes/lua-wasm/interpreter.ts';
import { lua54 } from '../../sandboxes/lua54/index.ts';
import { LUA_54 } from '../../sandboxes/lua54/version.ts';
import { Job } from '../../sandboxes/runtime/job.ts';
import { bootSandbox, scriptOf, UNSUPERVISED } from '../../scripts/sandbox.ts';
import { inStockLua, LIMITS, ROUNDS, ratioOf, timeWorkload, workloadsIn } from '../lua-workloads.ts';
import { type Figure, fastestMs, geometricMean } from '../suite.ts';

const SMALLEST = 'return 1+1';
/** Each takes about as long over its count, so that both are warm and see the same noise. */
const FRESH_STATES = { ours: 10_000, wasmoon: 500 };
/** Its cost is unwinding, not the interpreter's loop, so it has a target of its own and is in no mean. */
const COROUTINES = 'coroutines.lua';

const run = await bootSandbox(lua54);
const factory = new LuaFactory();

function inGuardzone(source: string): string {
  return run(source, { limits: LIMITS }).resultJson;
}

async function inWasmoon(source: string): Promise<string> {
  const { global } = await factory.createEngine({ traceAllocations: true });
  try {
    global.setMemoryMax(LIMITS.memoryBytes);
    global.setTimeout(Date.now() + LIMITS.timeMs);
    global.loadString(source);
    return String(global.runSync()[0]);
  } finally {
    global.close();
  }
}

/** What wasmoon does too: a new state, and a result from it. A whole job also checks its guards and writes its reports. */
async function stateAndResult(): Promise<() => void> {
  const interpreter = new LuaInterpreter(await lua54.load(), LUA_54);
  const script = scriptOf(lua54, SMALLEST, { limits: LIMITS });
  return () => {
    interpreter.reset(script.debug.guardBytes);
    const job = new Job(script, interpreter, UNSUPERVISED);
    interpreter.heap.begin(script.limits.memoryBytes, script.name, interpreter);
    if (interpreter.execute(job).kind !== 'returned') throw new Error(`"${SMALLEST}" failed`);
    interpreter.release();
  };
}

async function freshState(): Promise<Figure[]> {
  const repeated = (once: () => unknown) => (): void => {
    for (let count = 0; count < FRESH_STATES.ours; count++) once();
  };
  const totalMs = await fastestMs(ROUNDS, {
    state: repeated(await stateAndResult()),
    job: repeated(() => inGuardzone(SMALLEST)),
    async wasmoon() {
      for (let count = 0; count < FRESH_STATES.wasmoon; count++) await inWasmoon(SMALLEST);
    },
  });
  const wasmoon = (1000 * totalMs.wasmoon) / FRESH_STATES.wasmoon;
  const figure = (name: string, ms: number, atMost?: number): Figure => {
    const ours = (1000 * ms) / FRESH_STATES.ours;
    return { name, ratio: ours / wasmoon, detail: `${ours.toFixed(1)} ÷ ${wasmoon.toFixed(0)} µs`, atMost };
  };
  return [
    figure('a fresh state and a result ÷ wasmoon', totalMs.state, 1 / 20),
    figure('the same with its guard check and dump ÷ wasmoon', totalMs.job),
  ];
}

async function measureFolder(folder: string): Promise<Figure[]> {
  const figures: Figure[] = [];
  const ratios: number[] = [];
  for (const name of workloadsIn(folder)) {
    const { ours, lua, wasmoon } = await timeWorkload(name, {
      ours: inGuardzone,
      lua: (source) => inStockLua('lua5.4', source),
      wasmoon: inWasmoon,
    });
    figures.push(
      ratioOf(`${name} ÷ lua5.4`, ours, lua, name === COROUTINES ? 5 : undefined),
      ratioOf(`${name} ÷ wasmoon`, ours, wasmoon, 1),
    );
    if (name !== COROUTINES) ratios.push(ours / lua);
  }
  const mean = {
    name: `geometric mean of ${ratios.length} ÷ lua5.4`,
    ratio: geometricMean(ratios),
    detail: '',
    atMost: 1.7,
  };
  return [...figures, mean];
}

export async function measure(): Promise<Figure[]> {
  return [...(await measureFolder('')), ...(await measureFolder('more')), ...(await freshState())];
}
