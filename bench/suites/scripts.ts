// A stored script beside the same job sent whole, with Debian's Penlight and tcllib; and the bound on the cache of images.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { imageCacheBytes } from '../../src/execution/image-cache.ts';
import { MIB } from '../../src/model/size.ts';
import { Api, type Job } from '../servers/client.ts';
import { launch, peakMiB, resetPeakMiB, type Server } from '../servers/launch.ts';
import { inTurns, perSecond, rateFigure } from '../servers/load.ts';
import type { Figure } from '../suite.ts';

const PENLIGHT = '/usr/share/lua/5.4';
const TCL_PACKAGES = '/usr/share/tcltk';
const MEMORY_BUDGET_BYTES = 1024 * MIB;
const SCRIPTS = 1000;
const LAPS = 3;

interface Program {
  name: string;
  script: { language: string; files: Record<string, string>; setup: string; source: string };
  input: string;
  result: string;
  atLeast: number;
}

function filesOf(root: string, ...folders: string[]): Record<string, string> {
  const paths = folders.flatMap((folder) => readdirSync(join(root, folder)).map((name) => `${folder}/${name}`));
  return Object.fromEntries(paths.map((path) => [path, readFileSync(join(root, path), 'utf8')]));
}

function penlight(): Program {
  const modules = ['stringx', 'tablex', 'pretty', 'List'];
  const setup = modules.map((name) => `${name} = require "pl.${name}"`).join(' ');
  const source = 'return List(stringx.split(input)):map(stringx.title):concat(" ")';
  const script = { language: 'lua', files: filesOf(PENLIGHT, 'pl'), setup, source };
  return { name: 'Penlight', script, input: 'guard zone', result: 'Guard Zone', atLeast: 50 };
}

/** `folders` are those that the packages and their needs lie in. */
function tcllib(root: string, packages: string[], folders: string[]): Program {
  const setup = ['lappend auto_path /job', ...packages.map((name) => `package require ${name}`)].join('; ');
  const source = 'csv::join [dict values [json::json2dict $input]]';
  const script = { language: 'tcl', files: filesOf(root, ...folders), setup, source };
  return { name: packages.join(', '), script, input: '{"sku": "a-1", "count": 3}', result: 'a-1,3', atLeast: 30 };
}

async function compare(server: Server, { name, script, input, result, atLeast }: Program): Promise<Figure> {
  const { setup, source, ...rest } = script;
  const id = script.language;
  await new Api(server.url).json('PUT', `/v1/scripts/${id}`, script);
  const load = (request: object) => (seconds: number) =>
    perSecond(server, `"status":"ok","result":"${result}"`, seconds, JSON.stringify({ ...request, input }));
  const { stored, whole } = await inTurns({
    stored: load({ script: id }),
    whole: load({ ...rest, source: `${setup}\n${source}` }),
  });
  return rateFigure(`${name}: stored ÷ sent whole`, stored, whole, atLeast);
}

/** Their images add up to several times the bound. The growth is that of the whole process, with its garbage. */
async function manyScripts(server: Server, { script, input, result }: Program): Promise<Figure[]> {
  const api = new Api(server.url);
  const boundMiB = imageCacheBytes(MEMORY_BUDGET_BYTES) / MIB;
  await api.json('PUT', '/v1/tenants/default', { maxScriptBytes: '1GiB' });
  const idleMiB = resetPeakMiB(server);
  const peaksMiB: number[] = [];
  let cachedMiB = 0;
  for (let index = 0; index < SCRIPTS; index++) await api.json('PUT', `/v1/scripts/many-${index}`, script);
  for (let lap = 0; lap < LAPS; lap++) {
    for (let index = 0; index < SCRIPTS; index++) {
      const job = await api.json<Job>('POST', '/v1/jobs', { script: `many-${index}`, input });
      if (job.result !== result) throw new Error(`A stored script ended as ${job.status}: ${job.error?.message}`);
    }
    const metrics = await (await api.send('GET', '/metrics')).text();
    cachedMiB = Math.max(cachedMiB, Number(/^guardzone_image_cache_bytes (\d+)/m.exec(metrics)?.[1]) / MIB);
    peaksMiB.push(peakMiB(server) - idleMiB);
  }
  const figure = (name: string, mebibytes: number, detail: string, atMost?: number): Figure => ({
    name,
    ratio: mebibytes / boundMiB,
    detail: `${detail} ÷ ${boundMiB} MiB`,
    atMost,
  });
  return [
    figure(`images of ${SCRIPTS} scripts called in turn ÷ the bound`, cachedMiB, cachedMiB.toFixed(0), 1),
    figure(
      "the process's peak growth, after each lap ÷ the bound",
      Math.max(...peaksMiB),
      peaksMiB.map(Math.round).join(', '),
    ),
  ];
}

async function withServer<Value>(work: (server: Server) => Promise<Value>): Promise<Value> {
  const server = await launch('guardzone', { workers: 2, memoryBudgetBytes: MEMORY_BUDGET_BYTES });
  return work(server).finally(server.stop);
}

export async function measure(): Promise<Figure[]> {
  const version = existsSync(TCL_PACKAGES) && readdirSync(TCL_PACKAGES).find((name) => name.startsWith('tcllib'));
  if (!version || !existsSync(join(PENLIGHT, 'pl'))) {
    throw new Error("This suite needs Debian's packages lua-penlight and tcllib.");
  }
  const root = join(TCL_PACKAGES, version);
  const programs = [
    penlight(),
    tcllib(root, ['json', 'csv', 'struct::list'], ['json', 'csv', 'struct', 'cmdline']),
    tcllib(root, ['json', 'csv'], ['json', 'csv']),
  ];
  const figures: Figure[] = [];
  for (const program of programs) figures.push(await withServer((server) => compare(server, program)));
  return [...figures, ...(await withServer((server) => manyScripts(server, penlight())))];
}
