// Takes reports from a heap and packs them as `format.ts` describes.
import type { Debugger } from '../debug/debugger.ts';
import type { Tab } from '../debug/profile.ts';
import { MAX_FILES, MAX_KINDS } from '../layout.ts';
import { Stop } from '../stop.ts';
import type { Sample } from '../types.ts';
import { Words } from '../words.ts';
import {
  COLUMNS,
  type Header,
  highWord,
  LEAK_PREVIEW_BYTES,
  MAGIC,
  PART_NAMES,
  type PartName,
  PREAMBLE_BYTES,
  padded,
  TABLE_NAMES,
  type TableName,
  VERSION,
} from './format.ts';
import { headerJson } from './header-json.ts';
import { Largest, Tally } from './ranking.ts';

const PLACE = Object.fromEntries(TABLE_NAMES.map((name, place) => [name, place])) as Record<TableName, number>;
const WIDTHS = TABLE_NAMES.map((name) => COLUMNS[name].length);
const NO_ROWS = new Words();

/** False if a damaged header cut the walk short: a corrupt heap still gets what dump it can. */
function completes(walk: () => void): boolean {
  try {
    walk();
    return true;
  } catch (thrown) {
    if (thrown instanceof Stop) return false;
    throw thrown;
  }
}

function pushCost(table: Words, { file, line, steps, allocatedBytes, allocations }: Tab): void {
  table.push(file, line, steps, highWord(steps), allocatedBytes, highWord(allocatedBytes));
  table.push(allocations, highWord(allocations));
}

export class ReportWriter {
  private readonly debug: Debugger;
  /** By `PLACE`. */
  private readonly tables = WIDTHS.map(() => NO_ROWS);
  private readonly header: Header;
  private parts: Partial<Record<PartName, Uint8Array>> | null = null;

  constructor(debug: Debugger) {
    this.debug = debug;
    this.header = { rows: [], files: debug.heap.files.all, kinds: debug.heap.kinds };
  }

  /** Says whether every live block was found with its guards whole, which spares the caller a second walk. */
  addDump(maxBlocks: number): boolean {
    const { heap, stacks } = this.debug;
    const { layout, baselineSerial } = heap;
    const survey = { bytes: 0, packets: 0, firstDamaged: 0 };
    const bySite = new Tally();
    const byStack = stacks && new Tally();
    const largest = new Largest(maxBlocks);
    const visit = (chunk: number, size: number): void => {
      const kind = layout.kind(chunk);
      bySite.add(((layout.line(chunk) >>> 0) * MAX_FILES + layout.file(chunk)) * MAX_KINDS + kind, size);
      if (stacks) byStack?.add(stacks.ofChunk.get(chunk) * MAX_KINDS + kind, size);
      largest.offer(chunk, size);
    };
    const complete = completes(() => heap.survey(survey, baselineSerial, visit));
    const baseline = { bytes: survey.bytes, packets: survey.packets };

    const sites = this.table(PLACE.sites);
    bySite.forEach((key, bytes, packets) => {
      const place = Math.floor(key / MAX_KINDS);
      sites.push(place % MAX_FILES, Math.floor(place / MAX_FILES), key % MAX_KINDS, bytes, packets);
    });
    const stackUsage = this.table(PLACE.stackUsage);
    byStack?.forEach((key, bytes, packets) => {
      stackUsage.push(Math.floor(key / MAX_KINDS), key % MAX_KINDS, bytes, packets);
    });
    const chunks = largest.result();
    const blocks = this.table(PLACE.blocks);
    for (let rank = 0; rank < chunks.length; rank++) this.pushBlock(blocks, chunks.get(rank));

    const { currentBytes, currentPackets } = heap;
    const truncated = !complete || largest.offered > chunks.length;
    this.header.dump = { currentBytes, currentPackets, baseline, truncated, stacksTruncated: !!stacks?.truncated };
    return complete && survey.firstDamaged === 0 && baseline.packets + largest.offered === currentPackets;
  }

  /** Every block that is still live: call it once the interpreter is closed. */
  addLeaks(maxBlocks: number): void {
    const { heap } = this.debug;
    const { layout } = heap;
    const largest = new Largest(maxBlocks);
    const complete = completes(() => heap.forEachLive((chunk) => largest.offer(chunk, layout.size(chunk))));
    const chunks = largest.result();
    const leaks = this.table(PLACE.leaks);
    const preview = new Uint32Array(LEAK_PREVIEW_BYTES / 4);
    for (let rank = 0; rank < chunks.length; rank++) {
      const chunk = chunks.get(rank);
      const address = chunk + layout.prefixBytes;
      const first = layout.bytes.subarray(address, address + Math.min(LEAK_PREVIEW_BYTES, layout.size(chunk)));
      new Uint8Array(preview.buffer).fill(0).set(first);
      this.pushBlock(leaks, chunk);
      leaks.push(...preview);
    }
    this.header.leaks = {
      allocations: heap.totalMallocs,
      largestBytes: heap.maximumBytes,
      totalBytes: heap.totalBytes,
      unfreedBytes: heap.currentBytes,
      truncated: !complete || largest.offered > chunks.length,
    };
  }

  addTrace(): void {
    const { trace } = this.debug;
    this.header.trace = { dropped: trace?.dropped ?? 0 };
    if (trace) this.tables[PLACE.trace] = trace.rows();
  }

  addTimeline(samples: Sample[]): void {
    this.header.timeline = samples.map(({ ms, bytes, packets }) => [ms, bytes, packets]);
  }

  /** `steps` are all that the job has taken, and the profile adds up to them. */
  addProfile(steps: number): void {
    const { profiler, options, stacks } = this.debug;
    const { lines, calls } = profiler;
    if (steps > 0 && lines.lastSampled === null) profiler.sample(0);
    const unsampledSteps = steps - profiler.sampledSteps;
    const allocated = { bytes: 0, packets: 0 };
    const lineCosts = this.table(PLACE.lineCosts);
    for (const tab of lines.ranked(unsampledSteps)) {
      pushCost(lineCosts, tab);
      allocated.bytes += tab.allocatedBytes;
      allocated.packets += tab.allocations;
    }
    const profile: Header['profile'] = options.profile ? { steps, allocated } : { steps };
    this.header.profile = profile;
    if (lines.truncated || (calls !== null && (calls.truncated || stacks?.truncated))) profile.truncated = true;
    if (calls === null) return;
    profile.hasStacks = true;
    const stackCosts = this.table(PLACE.stackCosts);
    for (const tab of calls.ranked(unsampledSteps)) {
      stackCosts.push(tab.stack);
      pushCost(stackCosts, tab);
    }
  }

  /** `bytes` are copied only by `finish`. */
  addPart(name: PartName, bytes: Uint8Array): void {
    this.parts = { ...this.parts, [name]: bytes };
    this.header.parts = { ...this.header.parts, [name]: bytes.length };
  }

  /** A small report is a window on Node's shared pool of buffers. */
  finish(): Uint8Array {
    const { header, tables, parts } = this;
    const { tags, stacks } = this.debug;
    if (header.dump || header.leaks || header.profile?.hasStacks) {
      header.tags = tags?.names.all;
      header.functions = stacks?.functions.all;
      tables[PLACE.stacks] = stacks?.ranges ?? NO_ROWS;
      tables[PLACE.frames] = stacks?.frames ?? NO_ROWS;
    }
    const words = tables.reduce((sum, { length }) => sum + length, 0);
    header.rows = tables.map(({ length }, place) => length / (WIDTHS[place] as number));
    const json = headerJson(header);
    const headerBytes = padded(Buffer.byteLength(json));
    const tablesStart = PREAMBLE_BYTES + headerBytes;
    let end = tablesStart + 4 * words;
    const partBytes = parts === null ? 0 : PART_NAMES.reduce((sum, name) => sum + padded(parts[name]?.length ?? 0), 0);
    const bytes = Buffer.allocUnsafe(end + partBytes);
    bytes.set(MAGIC);
    bytes[MAGIC.length] = VERSION;
    bytes.writeUInt32LE(headerBytes, 4);
    for (let at = PREAMBLE_BYTES + bytes.write(json, PREAMBLE_BYTES); at < tablesStart; at++) bytes[at] = 0x20;
    const body = new Uint32Array(bytes.buffer, bytes.byteOffset + tablesStart, words);
    let offset = 0;
    for (const table of tables) {
      table.copyTo(body, offset);
      offset += table.length;
    }
    if (parts === null) return bytes;
    bytes.fill(0, end);
    for (const part of PART_NAMES.flatMap((name) => parts[name] ?? [])) {
      bytes.set(part, end);
      end += padded(part.length);
    }
    return bytes;
  }

  private table(place: number): Words {
    const table = new Words();
    this.tables[place] = table;
    return table;
  }

  private pushBlock(table: Words, chunk: number): void {
    const { heap, tags, stacks } = this.debug;
    const { layout } = heap;
    const serial = layout.serial(chunk);
    table.push(serial, highWord(serial), chunk + layout.prefixBytes, layout.size(chunk), layout.kind(chunk));
    table.push(layout.file(chunk), layout.line(chunk), tags?.ofChunk.get(chunk) ?? 0, stacks?.ofChunk.get(chunk) ?? 0);
  }
}
