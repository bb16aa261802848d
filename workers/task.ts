// A job as a worker gets it: its request, with what is empty left out and its bytes still encoded.
import { DEFAULT_DEBUG } from '../sandboxes/allocator/types.ts';
import type { Script, Setup, Start } from '../sandboxes/types.ts';
import { type Contents, decodeContents } from './contents.ts';

type Always = 'name' | 'inputJson' | 'seed' | 'limits';

export interface Task
  extends Pick<Script, Always>,
    Partial<Omit<Script, Always | 'source' | 'files' | 'stdin' | 'debug'>> {
  language: string;
  /** Empty with `main`. */
  source: Contents | Uint8Array;
  /** The path in `files` of the script. */
  main?: string;
  files?: [path: string, contents: Contents][];
  stdin?: Contents;
  /** Null for the defaults. */
  debug?: Script['debug'] | null;
  /** The task is this setup, and leaves an image. */
  setup?: Setup;
  /** Names a stored script's image: the one that the setup leaves, or else the one that the task starts from. */
  scriptKey?: string;
  /** The setup to run first, if the worker does not hold that image. */
  rebuild?: Task;
  /** For a job of a kept interpreter. */
  start?: Start;
  /** The keys of images to let go of first. */
  drop?: string[];
}

export function scriptOf(task: Task): Script {
  const { source, main } = task;
  const files = task.files?.map(([path, contents]): Script['files'][number] => [path, decodeContents(contents)]) ?? [];
  const mainFile = main === undefined ? undefined : files.find(([path]) => path === main)?.[1];
  return {
    name: task.name,
    // A file is bytes even if it came as text, so that its encoding is found as for any file.
    source:
      mainFile !== undefined ? Buffer.from(mainFile) : source instanceof Uint8Array ? source : decodeContents(source),
    modules: task.modules ?? [],
    files,
    env: task.env ?? [],
    returnFiles: task.returnFiles ?? [],
    inputJson: task.inputJson,
    stdin: decodeContents(task.stdin ?? ''),
    args: task.args ?? [],
    functions: task.functions ?? [],
    seed: task.seed,
    limits: task.limits,
    debug: task.debug ?? DEFAULT_DEBUG,
  };
}
