// Lua 5.3 with default options beside plain fengari, and the real memory behind each byte that it charges.
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import type { Fengari, Thread } from '../../sandboxes/lua53/fengari.ts';
import { lua53 } from '../../sandboxes/lua53/index.ts';
import { packagePath } from '../../sandboxes/paths.ts';
import { bootSandbox } from '../../scripts/sandbox.ts';
import { GROWTH } from '../lua53/growth.ts';
import { type Figure, fastestMs } from '../suite.ts';

const MIB = 2 ** 20;
const LIMITS = { memoryBytes: 256 * MIB, timeMs: 120_000 };
const GROWTH_LIMIT_BYTES = 64 * MIB;
const FRESH_STATES = 500;

const run = await bootSandbox(lua53);
const { lua, lauxlib, lualib }: Record<'lua' | 'lauxlib' | 'lualib', Fengari & { luaL_openlibs(L: Thread): void }> =
  createRequire(import.meta.url)('fengari');

function inGuardzone(source: string): string {
  return run(source, { limits: LIMITS }).resultJson;
}

function inFengari(source: string): string {
  const L = lauxlib.luaL_newstate();
  lualib.luaL_openlibs(L);
  const code = Buffer.from(source);
  lauxlib.luaL_loadbufferx(L, code, code.length, Buffer.from('=main'), null);
  lua.lua_call(L, 0, 1);
  return String(lua.lua_tonumberx(L, -1));
}

async function timed(name: string, source: string, repeats: number): Promise<Figure> {
  const answers = new Set<string>();
  const repeating = (runner: (source: string) => string) => () => {
    for (let count = 0; count < repeats; count++) answers.add(runner(source));
  };
  // A workload takes plain fengari many seconds, which is its own warm-up.
  const { ours, plain } = await fastestMs(repeats > 1 ? 3 : 1, {
    ours: repeating(inGuardzone),
    plain: repeating(inFengari),
  });
  if (answers.size !== 1) throw new Error(`${name} gave different answers: ${[...answers].join(', ')}`);
  const detail = `${(ours / repeats).toPrecision(4)} ÷ ${(plain / repeats).toPrecision(4)} ms`;
  return { name: `${name} ÷ plain fengari`, ratio: ours / plain, detail, atMost: 1.5 };
}

/** The peak of a new process's resident memory, so V8's garbage, its young generation and the heap's headers count. */
function growth(name: string): Figure {
  const script = fileURLToPath(new URL('../lua53/grow.js', import.meta.url));
  const report = execFileSync(process.execPath, [script, name, String(GROWTH_LIMIT_BYTES)], { encoding: 'utf8' });
  const { status, chargedBytes, grownBytes }: { status: string; chargedBytes: number; grownBytes: number } =
    JSON.parse(report);
  if (status !== 'memory_limit') throw new Error(`${name} ended with ${status}, not memory_limit`);
  const detail = `${(grownBytes / MIB).toFixed(0)} ÷ ${(chargedBytes / MIB).toFixed(0)} MiB`;
  return { name: `real ÷ charged: ${name}`, ratio: grownBytes / chargedBytes, detail, atMost: lua53.realBytesPerByte };
}

export async function measure(): Promise<Figure[]> {
  const figures = Object.keys(GROWTH).map(growth);
  for (const name of readdirSync(packagePath('bench/workloads')).filter((file) => file.endsWith('.lua'))) {
    figures.push(await timed(name, readFileSync(packagePath('bench/workloads', name), 'utf8'), 1));
  }
  // The allocator's worst case, which has no target: two blocks for every three instructions.
  const closures = await timed(
    'making closures',
    'for i = 1, 2e6 do local f = function() return i end end return 0',
    1,
  );
  return [
    ...figures,
    { ...closures, atMost: undefined },
    await timed('a fresh state and a result', 'return 1+1', FRESH_STATES),
  ];
}
