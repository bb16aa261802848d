// What the Run view holds: every field as it was typed, and the request that they make.
import { recall, remember } from '../api/storage.ts';
import type { Files, JobRequest } from '../api/types.ts';
import { exactSize } from '../ui/format.ts';
import { FLAGS, type Flag, OF_EACH_JOB, TEXT_OPTIONS, type TextOption, type TextPath } from './options.ts';

export interface Options {
  texts: Partial<Record<TextPath, string>>;
  flags: Partial<Record<Flag, boolean>>;
}

export interface Draft extends Options {
  language: string;
  /** The script, unless `main` names one of the files. */
  source: string;
  files?: Files;
  main?: string;
  /** Standard input that is not text. Whatever is typed for it comes first. */
  stdinBase64?: string;
  /** It is to be stored as a script, and not run. Only then do the next two count. */
  stores?: boolean;
  scriptId?: string;
  setup?: string;
}

/** The number is that of the format: a draft in another one is not read. */
const STORED_NAME = 'draft.1';

export function recallDraft(): Draft | null {
  return JSON.parse(recall(STORED_NAME) ?? 'null');
}

export const keepDraft = (draft: Draft): void => remember(STORED_NAME, JSON.stringify(draft));
export const forgetDraft = (): void => remember(STORED_NAME, null);

export class FieldError extends Error {
  readonly path: TextPath;

  constructor(path: TextPath, problem: string) {
    super(`${TEXT_OPTIONS[path].label} ${problem}`);
    this.path = path;
  }
}

/** The JSON text of a field's value. JSON and numbers are not parsed and written again, which could round them. */
function jsonOf(path: TextPath, { kind }: TextOption, text: string): string {
  if (kind === 'text' || kind === 'size') return JSON.stringify(text);
  if (kind === 'names') return JSON.stringify(text.match(/[^\s,"[\]]+/g) ?? []);
  if (kind === 'whole') {
    const digits = text.trim().replace(/[,_](?=\d{3}\b|\d{3}_)/g, '');
    if (!/^-?\d+$/.test(digits)) throw new FieldError(path, 'must be a whole number.');
    return String(BigInt(digits));
  }
  try {
    JSON.parse(text);
  } catch (error) {
    throw new FieldError(path, `is not valid: ${(error as Error).message}`);
  }
  return text;
}

/** An object whose leaves are JSON text. */
interface Tree {
  [name: string]: Tree | string;
}

function plant(tree: Tree, path: string, json: string): void {
  const [name = '', ...rest] = path.split('.');
  if (rest.length === 0) {
    tree[name] = json;
  } else {
    tree[name] ??= {};
    plant(tree[name] as Tree, rest.join('.'), json);
  }
}

function treeJson(tree: Tree | string): string {
  if (typeof tree === 'string') return tree;
  const members = Object.entries(tree).map(([name, value]) => `"${name}":${treeJson(value)}`);
  return `{${members.join()}}`;
}

/** A request's body. Throws a `FieldError` for what cannot be sent; the bounds are the service's to check. */
export function bodyJson(fields: object, { texts, flags }: Options, leftOut: TextPath[] = []): string {
  const tree: Tree = {};
  for (const [name, value] of Object.entries(fields)) if (value !== undefined) tree[name] = JSON.stringify(value);
  for (const [path, option] of Object.entries(TEXT_OPTIONS) as [TextPath, TextOption][]) {
    const text = leftOut.includes(path) ? '' : (texts[path] ?? '');
    if ((option.kind === 'text' ? text : text.trim()) !== '') plant(tree, path, jsonOf(path, option, text));
  }
  for (const flag of Object.keys(FLAGS) as Flag[]) {
    if (flags[flag] !== undefined) plant(tree, `debug.${flag}`, String(flags[flag]));
  }
  return treeJson(tree);
}

/** The body for `POST /v1/jobs`, or for `PUT /v1/scripts/{id}` if the draft `stores`. */
export function requestJson(draft: Draft): string {
  const { language, source, files, main, stdinBase64, stores, setup, texts } = draft;
  const fields = {
    language,
    ...(main === undefined ? { source } : { main }),
    files: files && Object.fromEntries(files),
    ...(stores ? { setup } : { stdinBase64: texts.stdin ? undefined : stdinBase64 }),
  };
  return bodyJson(fields, draft, [...(stores ? OF_EACH_JOB : []), ...(main === undefined ? [] : ['name' as const])]);
}

/** A draft that asks for the same job, or with a `setup` for the same stored script. */
export function draftOf(request: JobRequest, scriptId?: string): Draft {
  const { language, source, name, inputJson, stdin, args, modules, seed, limits, debug } = request;
  const { files, main, env, returnFiles, functions, stdinBase64, setup } = request;
  const texts: Record<TextPath, string | number | null | undefined> = {
    'limits.memoryBytes': limits.memoryBytes && exactSize(limits.memoryBytes),
    'limits.timeMs': limits.timeMs,
    'limits.outputBytes': limits.outputBytes === undefined ? null : exactSize(limits.outputBytes),
    'limits.steps': limits.steps,
    'limits.waitMs': limits.waitMs,
    functions: functions?.join(', '),
    returnFiles: returnFiles && JSON.stringify(returnFiles),
    env: env && JSON.stringify(env),
    input: inputJson,
    stdin,
    args: args.length === 0 ? null : JSON.stringify(args),
    modules: Object.keys(modules).length === 0 ? null : JSON.stringify(modules),
    // The default name is left to follow the language.
    name: main !== undefined || name === `main.${language.slice(0, 3)}` ? null : name,
    seed,
    'debug.breakOnMalloc': debug.breakOnMalloc,
    'debug.traceOnAtMalloc': debug.traceOnAtMalloc,
    'debug.guardBytes': debug.guardBytes,
    'debug.dumpBlocks': debug.dumpBlocks,
    'debug.checkHeap.start': debug.checkHeap?.start,
    'debug.checkHeap.each': debug.checkHeap?.each,
  };
  return {
    language,
    source: main === undefined ? (source ?? '') : '',
    files: files && Object.entries(files),
    main,
    stdinBase64,
    ...(setup !== undefined && { stores: true, scriptId, setup }),
    texts: Object.fromEntries(Object.entries(texts).map(([path, value]) => [path, String(value ?? '')])),
    flags: Object.fromEntries(Object.entries(debug).filter(([name]) => name in FLAGS)),
  };
}
