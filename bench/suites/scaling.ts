// A job and one ten times its size, through the whole service. Memory is the growth of the process's peak resident size,
// which Linux reports.
import { Api, type Job } from '../servers/client.ts';
import { launch, peakMiB, resetPeakMiB } from '../servers/launch.ts';
import { type Figure, fastestMs } from '../suite.ts';

const ROUNDS = 3;
const AT_MOST = 12;
const LIMITS = { memoryBytes: '256MiB', timeMs: 60_000, outputBytes: '16MiB' };

/** Each makes the source of a job of size `n`. */
interface Scripts {
  keep(n: number): string;
  print(n: number): string;
  statement(index: number): string;
  echo: string;
}

const LUA: Scripts = {
  keep: (n) => `kept = {} for i = 1, ${n} do kept[i] = {} end`,
  print: (n) => `for i = 1, ${n} do print("a line of twenty-nine letters") end`,
  statement: (index) => `total = (total or 0) + ${index}\n`,
  echo: 'return input',
};

const TCL: Scripts = {
  keep: (n) => `for {set i 0} {$i < ${n}} {incr i} {lappend kept [expr {$i + 1}]}`,
  print: (n) => `for {set i 0} {$i < ${n}} {incr i} {puts "a line of twenty-nine letters"}`,
  statement: (index) => `incr running_total ${index}\n`,
  echo: 'return $input',
};

const many = <Item>(n: number, make: (index: number) => Item): Item[] =>
  Array.from({ length: n }, (_, index) => make(index));

/** The request of each kind, at a scale of 1 or 10. */
const KINDS: Record<string, (scripts: Scripts, scale: number) => object> = {
  allocations: ({ keep }, scale) => ({ source: keep(100_000 * scale) }),
  source: ({ statement }, scale) => ({ source: many(20_000 * scale, statement).join('') }),
  input: ({ echo }, scale) => ({ source: echo, input: many(15_000 * scale, (id) => ({ id, name: `row ${id}` })) }),
  output: ({ print }, scale) => ({ source: print(50_000 * scale) }),
  dump: ({ keep }, scale) => ({ source: keep(100_000 * scale), debug: { dumpBlocks: 100_000 * scale } }),
};

async function compare(name: string, language: string, requestAt: (scale: number) => object): Promise<Figure[]> {
  const server = await launch('guardzone', { workers: 1, languages: [language] });
  try {
    const api = new Api(server.url);
    const [small, large] = [1, 10].map((scale) => JSON.stringify({ language, limits: LIMITS, ...requestAt(scale) }));
    async function run(body?: string): Promise<void> {
      const { id, error } = await api.json<Job>('POST', '/v1/jobs', body);
      if (error !== null) throw new Error(`${name} failed: ${error.message}`);
      await api.drain('GET', `/v1/jobs/${id}/memory/active`);
    }
    const idleMiB = resetPeakMiB(server);
    await run(small);
    const smallMiB = peakMiB(server) - idleMiB;
    await run(large);
    const largeMiB = peakMiB(server) - idleMiB;
    const ms = await fastestMs(ROUNDS, { small: () => run(small), large: () => run(large) });
    const figure = (what: string, larger: number, smaller: number, unit: string): Figure => {
      const detail = `${larger.toFixed(0)} ÷ ${smaller.toFixed(0)} ${unit}`;
      return { name: `${name} × 10: ${what}`, ratio: larger / smaller, detail, atMost: AT_MOST };
    };
    return [figure('time', ms.large, ms.small, 'ms'), figure('memory', largeMiB, smallMiB, 'MiB')];
  } finally {
    await server.stop();
  }
}

export async function measure(): Promise<Figure[]> {
  const figures: Figure[] = [];
  for (const [language, scripts] of Object.entries({ 'lua5.4': LUA, 'tcl8.6': TCL })) {
    for (const [kind, request] of Object.entries(KINDS)) {
      figures.push(...(await compare(`${language} ${kind}`, language, (scale) => request(scripts, scale))));
    }
  }
  return figures;
}
