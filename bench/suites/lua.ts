// Lua 5.4 with default options, beside the system's `lua5.4` and beside wasmoon with its memory and time limits on.
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { LuaFactory } from 'wasmoon';
import { LuaInterpreter } from '../../sandboxes/lua-wasm/interpreter.ts';
import { lua54 } from '../../sandboxes/lua54/index.ts';
import { LUA_54 } from '../../sandboxes/lua54/version.ts';
import { packagePath } from '../../sandboxes/paths.ts';
import { Job } from '../../sandboxes/runtime/job.ts';
import { bootSandbox, scriptOf, UNSUPERVISED } from '../../scripts/sandbox.ts';
import { type Figure, fastestMs, geometricMean } from '../suite.ts';

const ROUNDS = 5;
const SMALLEST = 'return 1+1';
const LIMITS = { memoryBytes: 256 * 2 ** 20, timeMs: 60_000 };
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

function inLua(source: string): string {
  try {
    return execFileSync('lua5.4', ['-e', 'io.write((load(io.read("a"))()))'], { input: source, encoding: 'utf8' });
  } catch (cause) {
    throw new Error('This suite compares with lua5.4, which did not run: "apt-get install lua5.4"', { cause });
  }
}

async function timeWorkload(name: string): Promise<Record<'ours' | 'lua' | 'wasmoon', number>> {
  const source = readFileSync(packagePath('bench/workloads', name), 'utf8');
  const answers = new Set<string>();
  const times = await fastestMs(ROUNDS, {
    ours: () => answers.add(inGuardzone(source)),
    lua: () => answers.add(inLua(source)),
    wasmoon: async () => answers.add(await inWasmoon(source)),
  });
  if (answers.size !== 1) throw new Error(`${name} gave different answers: ${[...answers].join(', ')}`);
  return times;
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

async function workloadsIn(folder: string): Promise<Figure[]> {
  const figures: Figure[] = [];
  const ratios: number[] = [];
  for (const file of readdirSync(packagePath('bench/workloads', folder)).filter((file) => file.endsWith('.lua'))) {
    const name = join(folder, file);
    const { ours, lua, wasmoon } = await timeWorkload(name);
    const beside = (other: string, ms: number, atMost?: number): Figure => {
      return {
        name: `${name} ÷ ${other}`,
        ratio: ours / ms,
        detail: `${ours.toFixed(0)} ÷ ${ms.toFixed(0)} ms`,
        atMost,
      };
    };
    figures.push(beside('lua5.4', lua, name === COROUTINES ? 5 : undefined), beside('wasmoon', wasmoon, 1));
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
  return [...(await workloadsIn('')), ...(await workloadsIn('more')), ...(await freshState())];
}
