// The fields beside the editor, and the place in a request that each one fills.

export interface TextOption {
  label: string;
  /** A `size` goes as typed, a `whole` number is parsed, `json` is checked, and `names` become a list. */
  kind: 'text' | 'size' | 'whole' | 'json' | 'names';
  placeholder: string;
  multiline?: true;
}

/** By their paths in the request. An empty field is left out, so the service's default holds. */
export const TEXT_OPTIONS = {
  'limits.memoryBytes': { label: 'Memory limit', kind: 'size', placeholder: '16 MiB' },
  'limits.timeMs': { label: 'Time limit (ms)', kind: 'whole', placeholder: '5000' },
  'limits.outputBytes': { label: 'Output limit', kind: 'size', placeholder: '1 MiB' },
  'limits.steps': { label: 'Step limit', kind: 'whole', placeholder: 'none' },
  functions: { label: 'Host functions', kind: 'names', placeholder: 'price, lookup' },
  'limits.waitMs': { label: 'Wait for answers (ms)', kind: 'whole', placeholder: '30000' },
  returnFiles: { label: 'Files to return (JSON)', kind: 'json', placeholder: '["out/**", "*.csv"]', multiline: true },
  env: { label: 'Environment (JSON)', kind: 'json', placeholder: '{"MODE": "test"}', multiline: true },
  input: { label: 'Input (JSON)', kind: 'json', placeholder: '{"n": 21}', multiline: true },
  stdin: { label: 'stdin', kind: 'text', placeholder: '', multiline: true },
  args: { label: 'Arguments (JSON)', kind: 'json', placeholder: '["first", "second"]', multiline: true },
  modules: { label: 'Modules (JSON)', kind: 'json', placeholder: '{"util": "return {}"}', multiline: true },
  name: { label: 'File name', kind: 'text', placeholder: 'main' },
  seed: { label: 'Seed', kind: 'whole', placeholder: 'random' },
  'debug.breakOnMalloc': { label: 'Break on allocation', kind: 'whole', placeholder: 'never' },
  'debug.traceOnAtMalloc': { label: 'Record from allocation', kind: 'whole', placeholder: 'never' },
  'debug.guardBytes': { label: 'Guard bytes', kind: 'whole', placeholder: '8' },
  'debug.dumpBlocks': { label: 'Blocks in the dump', kind: 'whole', placeholder: '1000' },
  'debug.checkHeap.start': { label: 'Check heap after', kind: 'whole', placeholder: 'never' },
  'debug.checkHeap.each': { label: 'Check heap every', kind: 'whole', placeholder: 'never' },
} as const satisfies Record<string, TextOption>;

export type TextPath = keyof typeof TEXT_OPTIONS;

/** What is given with each job of a stored script, and is not stored with it. */
export const OF_EACH_JOB: TextPath[] = ['input', 'stdin', 'args'];

export const HOST_CALLS: TextPath[] = ['functions', 'limits.waitMs'];

/** The switches of `debug`. */
export const FLAGS = {
  trace: { label: 'Trace', hint: 'Record every allocation and free' },
  stacks: { label: 'Stacks', hint: 'Keep the call stack of each block' },
  holders: { label: 'Holders', hint: 'Keep who holds the memory' },
  profile: { label: 'Profile', hint: 'Count what each line allocates' },
  leaks: { label: 'Leaks', hint: 'Report what is never freed' },
  validate: { label: 'Validate', hint: 'Check all guards at each allocation' },
  scribble: { label: 'Scribble', hint: 'Fill blocks; catch writes after free' },
  rawMemory: { label: 'Raw blocks', hint: 'Allow ckalloc, peek and poke' },
  fence: { label: 'Fence', hint: 'Stop at the line of a bad access' },
} as const;

export type Flag = keyof typeof FLAGS;
