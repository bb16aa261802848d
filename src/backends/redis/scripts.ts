// What each script in `scripts/` answers. Its own first lines say what it does.
import { readdir, readFile } from 'node:fs/promises';
import { assetPath } from '../../../sandboxes/paths.ts';

/** A hash, as names and values in turn. Empty if there is none. */
export type Fields = string[];

export type StoredRequest = [source: Buffer, sourceType: Buffer, rest: Buffer, variation: Buffer];

export interface Answers {
  cancel: Fields;
  choose: string[];
  configure: string[];
  finish: 'stored' | 'refused' | 'parts missing';
  heartbeat: [format: number, isNew: number, peers: number];
  'key-add': 'stored' | 'no tenant' | 'too many';
  'key-list': string[];
  'key-remove': number;
  leave: null;
  list: [more: number, jobs: [id: string, record: Fields][]];
  load: [
    totalMallocs: number,
    currentPackets: number,
    currentBytes: number,
    maximumPackets: number,
    maximumBytes: number,
    reservedBytes: number,
    runningJobs: number,
    queuedJobs: number,
    nodesBudgetBytes: number,
  ];
  progress: ('held' | 'cancelled' | 'lost')[];
  read: Fields;
  release: 'queued' | 'cancelled' | 'lost';
  remove: null;
  retain: number;
  submit: ['stored'] | ['no tenant'] | ['full' | 'moving', jobs: number, bytes: number, allBytes: number];
  sweep: [stalled: string[], doomed: string[], missing: [tenant: string, id: string][]] | null;
  'tenant-close': number;
  'tenant-configure': Fields;
  'tenant-list': [id: string, record: Fields][];
  'tenant-purge': 'done' | 'more' | 'unfinished';
  'tenant-put': ['closed'] | ['too many'] | ['created' | 'replaced', Fields];
  unfinished: string[];
  watch: Fields;
}

/** Those whose answers hold bytes that are not text. */
export interface BinaryAnswers {
  reports: [status: Buffer | null, node: Buffer | null, reports: Buffer | null, partedBytes: Buffer | null];
  request: [format: Buffer, ...StoredRequest] | null;
  start: [verdict: Buffer, record: Buffer[], ...StoredRequest][];
}

/** The text of each, by name, as the build step wrote it. */
export async function loadScripts(): Promise<[name: string, lua: string][]> {
  const read = async (file: string): Promise<[string, string]> => [
    file.replace(/\.lua$/, ''),
    await readFile(assetPath('cluster', file), 'utf8'),
  ];
  return Promise.all((await readdir(assetPath('cluster'))).map(read));
}
