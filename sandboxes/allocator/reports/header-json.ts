import type { Header } from './format.ts';
import { msJson, stringJson } from './json-text.ts';

/** An interpreter has one list of kinds for good. */
const KINDS_JSON = new WeakMap<readonly string[], string>();

function kindsJson(kinds: readonly string[]): string {
  const known = KINDS_JSON.get(kinds);
  if (known !== undefined) return known;
  KINDS_JSON.set(kinds, JSON.stringify(kinds));
  return kindsJson(kinds);
}

function itemsJson<Item>(items: readonly Item[], itemJson: (item: Item) => string): string {
  let json = '';
  for (const item of items) json += json === '' ? itemJson(item) : `,${itemJson(item)}`;
  return json;
}

const countJson = (count: number): string => `${count}`;
const sampleJson = (sample: [number, number, number]): string => `[${msJson(sample[0])},${sample[1]},${sample[2]}]`;

export function headerJson(header: Header): string {
  const { rows, files, kinds, tags, functions, dump, trace, leaks, timeline, profile, parts } = header;
  let json = `{"rows":[${itemsJson(rows, countJson)}],"files":[${itemsJson(files, stringJson)}],"kinds":${kindsJson(kinds)}`;
  if (dump) {
    json +=
      `,"dump":{"currentBytes":${dump.currentBytes},"currentPackets":${dump.currentPackets}` +
      `,"baseline":{"bytes":${dump.baseline.bytes},"packets":${dump.baseline.packets}` +
      `},"truncated":${dump.truncated},"stacksTruncated":${dump.stacksTruncated}}`;
  }
  if (trace) json += `,"trace":{"dropped":${trace.dropped}}`;
  if (timeline) json += `,"timeline":[${itemsJson(timeline, sampleJson)}]`;
  if (profile?.allocated || profile?.truncated) json += `,"profile":${JSON.stringify(profile)}`;
  else if (profile) json += `,"profile":{"steps":${profile.steps}}`;
  if (tags || functions || leaks || parts) json += `,${JSON.stringify({ tags, functions, leaks, parts }).slice(1, -1)}`;
  return `${json}}`;
}
