// Call stacks, read from the service's pprof files and merged into a tree.
import { Profile } from 'pprof-format';
import { request } from '../api/client.ts';
import type { Place } from '../api/types.ts';
import { shortPlaceText } from '../job/place.tsx';

export interface FlameNode {
  label: string;
  place: Place | null;
  /** Its own and its children's. */
  value: number;
  /** The largest first. */
  children: FlameNode[];
}

export async function getPprof(path: string, signal: AbortSignal): Promise<Profile> {
  const { body } = await request('GET', `${path}?format=pprof`, undefined, signal);
  const unzipped = (body as ReadableStream<BufferSource>).pipeThrough(new DecompressionStream('gzip'));
  return Profile.decode(new Uint8Array(await new Response(unzipped).arrayBuffer()));
}

type Frame = Pick<FlameNode, 'label' | 'place'>;

/** By the ids of their locations. */
function framesOf({ location, function: functions, stringTable: { strings } }: Profile): Map<number, Frame> {
  const byId = new Map(functions.map((one) => [Number(one.id), one]));
  const frames = new Map<number, Frame>();
  for (const { id, line: lines } of location) {
    const called = byId.get(Number(lines[0]?.functionId));
    const name = strings[Number(called?.name)] ?? '';
    const place = { file: strings[Number(called?.filename)] ?? '', line: Number(lines[0]?.line ?? 0) };
    // Without call stacks, each line stands as a function that is named after it.
    const prefix = name === `${place.file}:${place.line}` ? '' : `${name} `;
    const label = place.file === '' ? name : prefix + shortPlaceText(place);
    frames.set(Number(id), { label, place: place.line === 0 ? null : place });
  }
  return frames;
}

/** The tree of one of a profile's sample types, such as `steps`. It is empty if the profile has no such type. */
export function stackTree(profile: Profile, sampleType: string): FlameNode {
  const column = profile.sampleType.findIndex(({ type }) => profile.stringTable.strings[Number(type)] === sampleType);
  const frames = framesOf(profile);
  const root: FlameNode = { label: 'all', place: null, value: 0, children: [] };
  const callees = new Map<FlameNode, Map<number, FlameNode>>();
  for (const sample of profile.sample) {
    const value = Number(sample.value[column] ?? 0);
    if (value <= 0) continue;
    root.value += value;
    let node = root;
    for (const id of sample.locationId.map(Number).reverse()) {
      const known = callees.get(node) ?? new Map<number, FlameNode>();
      callees.set(node, known);
      node = known.get(id) ?? { label: '?', place: null, ...frames.get(id), value: 0, children: [] };
      known.set(id, node);
      node.value += value;
    }
  }
  for (const [node, known] of callees) node.children = [...known.values()].sort((a, b) => b.value - a.value);
  return root;
}
