// What each script in `scripts/` answers. Its own first lines say what it does.
import { readdir, readFile } from 'node:fs/promises';
import { assetPath } from '../../../sandboxes/paths.ts';
import type { AnswerVerdict } from '../../model/calls.ts';

/** A hash, as names and values in turn. Empty if there is none. */
export type Fields = string[];

export type StoredRequest = [source: Buffer, sourceType: Buffer, rest: Buffer, ...more: Buffer[]];

export interface ClaimedJob {
  id: string;
  record: Fields;
  /** Where its request starts, among those that follow the claim. */
  requestAt: number;
  variation: string;
}

export type Claim =
  | { verdict: 'none' }
  | { verdict: 'doomed'; id: string }
  | { verdict: 'resize'; bytes: number; language: string }
  | { verdict: 'alone' | 'bundle'; jobs: ClaimedJob[]; more: boolean };

export interface Answers {
  'answer-add': AnswerVerdict;
  'call-add': [asked: string, answer: string | null] | null;
  cancel: Fields;
  configure: string[];
  finish: [verdicts: number[], doomed: string[]] | 'parts missing';
  follow: string | null;
  heartbeat: [format: number, isNew: number, peers: number];
  'holder-leave': string[];
  'holder-renew': [id: string, hasJobs: number][] | null;
  'interpreter-add':
    | ['added']
    | ['no tenant']
    | ['lost']
    | ['full', interpreters: number, bytes: number, maxInterpreters: number, budgetBytes: number];
  'interpreter-end': [state: 'busy' | 'ending' | 'released', doomed: string[]];
  'interpreter-find': [fate: 'kept' | 'gone' | 'lost', node?: string];
  'interpreter-list': [id: string, view: string | null, jobs: number][];
  'key-add': 'stored' | 'no tenant' | 'too many';
  'key-list': string[];
  'key-remove': number;
  lease: number;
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
    interpreters: number,
    interpreterBytes: number,
  ];
  'part-add': null;
  read: Fields;
  receipt: string | null;
  remove: null;
  renew: ('held' | 'cancelled' | 'lost')[];
  retain: number;
  'spend-rate': number;
  store: number;
  submit:
    | ['stored']
    | ['no interpreter', fate: 'gone' | 'lost']
    | ['key taken']
    | ['no tenant']
    | ['full' | 'moving', jobs: number, bytes: number, allBytes: number, maxQueued: number, maxQueuedBytes: number];
  sweep: [recovered: string[], doomed: string[], halfRemoved: string[]] | null;
  'tenant-close': number;
  'tenant-configure': Fields;
  'tenant-list': [id: string, record: Fields][];
  'tenant-purge': 'done' | 'more' | 'unfinished';
  'tenant-put': ['closed'] | ['full'] | ['too many'] | ['created' | 'replaced', Fields];
  unfinished: string[];
  upgrade: 'done' | 'more' | 'old nodes';
  'version-add': ['no tenant'] | ['full', heldJson: string] | ['created' | 'same', versionJson: string];
  'version-hold': string | null;
  'version-release': number;
  'version-remove': number;
  watch: Fields;
}

/** Those whose answers hold bytes that are not text. */
export interface BinaryAnswers {
  claim: [claim: Buffer, ...requests: Buffer[]];
  'interpreter-claim': BinaryAnswers['claim'];
  reports: [status: Buffer | null, node: Buffer | null, reports: Buffer | null, partedBytes: Buffer | null];
  request: [format: Buffer, ...([text: Buffer] | StoredRequest)] | null;
}

/** The text of each, by name, as the build step wrote it. */
export async function loadScripts(): Promise<[name: string, lua: string][]> {
  const read = async (file: string): Promise<[string, string]> => [
    file.replace(/\.lua$/, ''),
    await readFile(assetPath('cluster', file), 'utf8'),
  ];
  return Promise.all((await readdir(assetPath('cluster'))).map(read));
}
