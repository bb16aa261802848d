// One dump less another: what grew between two moments.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { z } from 'zod';
import { type Dump, EARLIER_JOBS, type Site, type Usage } from '../../sandboxes/allocator/types.ts';
import { sourceLine } from '../model/fields.ts';
import { streamText } from '../support/streams.ts';
import { rowText, signed } from './columns.ts';
import { heapSamples } from './dump.ts';
import { renderPprof } from './pprof.ts';
import type { Presentation } from './report.ts';

/** Of each dump, the largest. */
export const MAX_COMPARED_SITES = 20_000;
const SITES_PER_TURN = 1000;
/** Such as `main.lua#3`: the source of one job in a kept interpreter. */
const JOB_SOURCE = /^(.*)#\d+$/s;

const change = z.number().meta({ type: 'integer' });
const changeFields = { bytes: change, packets: change };

export const diff = z
  .strictObject({
    ...changeFields,
    baseline: z.strictObject(changeFields).describe("The change in what is left of the interpreter's start-up."),
    truncated: z.boolean().describe('A dump has more than 20,000 sites, and only its largest were compared.'),
    sites: z
      .array(z.strictObject({ ...sourceLine, kind: z.string(), ...changeFields }))
      .describe('Those that changed, the largest growth first.'),
  })
  .meta({ id: 'Diff' });

export type Diff = z.infer<typeof diff>;

/** A dump as it is stored, or as JSON. */
export interface Compared extends Pick<Dump, 'currentBytes' | 'currentPackets' | 'baseline'> {
  sites: Iterable<Site> & { length: number };
}

function add(sum: Usage, { bytes, packets }: Usage, times: 1 | -1): void {
  sum.bytes += times * bytes;
  sum.packets += times * packets;
}

/** Work that yields now and then, so that the service can attend to other requests. */
type Stepwise<Value> = Generator<void, Value>;

function* changesOf(dump: Compared, from: Compared): Stepwise<Site[]> {
  const changes = new Map<string, Site>();
  function* addAll({ sites }: Compared, times: 1 | -1): Stepwise<void> {
    let count = 0;
    for (const site of sites) {
      if (count++ === MAX_COMPARED_SITES) break;
      if (count % SITES_PER_TURN === 0) yield;
      const { file, line, kind } = site;
      const key = `${line} ${kind} ${file}`;
      const sum = changes.get(key) ?? { file, line, kind, bytes: 0, packets: 0 };
      changes.set(key, sum);
      add(sum, site, times);
    }
  }
  yield* addAll(dump, 1);
  yield* addAll(from, -1);
  return [...changes.values()];
}

/**
 * In a kept interpreter, a line that replaces what it made in an earlier job grows under this job's name and shrinks
 * under that one's. So do blocks that are renamed to `(earlier jobs)`. Neither is a leak, so each such pair becomes one
 * change, under the name of the larger. `changes` has the largest growth first.
 */
function* setOffReplacements(changes: Site[]): Stepwise<void> {
  const grown = new Map<string, Site>();
  for (const [index, site] of changes.entries()) {
    if (index % SITES_PER_TURN === 0) yield;
    const source = site.file === EARLIER_JOBS ? EARLIER_JOBS : JOB_SOURCE.exec(site.file)?.[1];
    if (source === undefined) continue;
    const keyOf = (name: string): string => `${site.line} ${site.kind} ${name}`;
    if (site.bytes > 0 && !grown.has(keyOf(source))) grown.set(keyOf(source), site);
    if (site.bytes >= 0) continue;
    const other = [EARLIER_JOBS, source].map((name) => grown.get(keyOf(name))).find((one) => one && one.bytes > 0);
    if (other === undefined) continue;
    const [larger, smaller] = other.bytes + site.bytes >= 0 ? [other, site] : [site, other];
    add(larger, smaller, 1);
    add(smaller, smaller, -1);
  }
}

function ranked(changes: Site[]): Site[] {
  return changes
    .filter(({ bytes, packets }) => bytes !== 0 || packets !== 0)
    .sort((left, right) => right.bytes - left.bytes || right.packets - left.packets);
}

function* comparing(dump: Compared, from: Compared): Stepwise<Diff> {
  const changes = ranked(yield* changesOf(dump, from));
  yield* setOffReplacements(changes);
  return {
    bytes: dump.currentBytes - from.currentBytes,
    packets: dump.currentPackets - from.currentPackets,
    baseline: {
      bytes: dump.baseline.bytes - from.baseline.bytes,
      packets: dump.baseline.packets - from.baseline.packets,
    },
    truncated: Math.max(dump.sites.length, from.sites.length) > MAX_COMPARED_SITES,
    sites: ranked(changes),
  };
}

export function compareDumps(dump: Compared, from: Compared): Diff {
  const work = comparing(dump, from);
  for (;;) {
    const { done, value } = work.next();
    if (done) return value;
  }
}

export async function compareDumpsPolitely(dump: Compared, from: Compared): Promise<Diff> {
  const work = comparing(dump, from);
  for (;;) {
    const { done, value } = work.next();
    if (done) return value;
    await nextTurn();
  }
}

function* formatDiff({ sites, baseline, ...all }: Diff): Generator<string> {
  // Wide enough for any heap, and for any kind.
  const widths = [12, 11, -11];
  const row = ({ bytes, packets }: Usage, kind: string, where: string): string =>
    rowText([signed(bytes), signed(packets), kind, where], widths);
  yield rowText(['bytes', 'blocks', 'kind', 'site'], widths);
  for (const site of sites) yield row(site, site.kind, `${site.file}:${site.line}`);
  if (baseline.bytes !== 0 || baseline.packets !== 0) yield row(baseline, '', '(start-up)');
  yield row(all, '', '(all)');
}

export const diffPresentation: Presentation<Diff, Diff> = {
  answer: 'As pprof, a gzipped heap profile in which what shrank is negative.',
  json: diff,
  headers: ['Guardzone-Truncated', 'Content-Disposition'],
  toJson: ({ sites, ...fields }) => ({ fields, tables: { sites } }),
  formats: {
    text: (data) => ({
      headers: { 'guardzone-truncated': String(data.truncated) },
      body: streamText(formatDiff(data)),
    }),
    pprof: ({ baseline, sites }, { id }) => renderPprof(`${id}.diff`, 'heap', heapSamples(baseline, sites)),
  },
};
