// The API's shapes, from the schemas that the service itself is held to. Only types cross into the browser.
import type { z } from 'zod';
import type { DebugOptions } from '../../../../sandboxes/allocator/types.ts';
import type * as responses from '../../../http/schemas/responses.ts';
import type { interpreter } from '../../../model/interpreter.ts';
import type { scriptVersion } from '../../../model/script.ts';
import type { diff } from '../../../reports/diff.ts';
import type { holders } from '../../../reports/holders.ts';
import type { profile } from '../../../reports/profile.ts';

export type ScriptVersion = z.infer<typeof scriptVersion>;
export type Interpreter = z.infer<typeof interpreter>;
export type Job = z.infer<typeof responses.job>;
export type JobPage = z.infer<typeof responses.jobPage>;
export type Dump = z.infer<typeof responses.dump>;
export type Site = Dump['sites'][number];
export type Block = Dump['blocks'][number];
export type Holders = z.infer<typeof holders>;
export type Holder = Holders['holders'][number];
export type Profile = z.infer<typeof profile>;
export type Diff = z.infer<typeof diff>;
export type Trace = z.infer<typeof responses.trace>;
export type Leaks = z.infer<typeof responses.leaks>;
export type Timeline = z.infer<typeof responses.timeline>;
export type Validation = z.infer<typeof responses.validation>;
export type Load = z.infer<typeof responses.load>;
export type Tenant = z.infer<typeof responses.tenant>;
export type Caller = z.infer<typeof responses.caller>;
export type Language = z.infer<typeof responses.languages>['languages'][number];

export type Contents = NonNullable<Job['files']>[string];
export type Files = [path: string, contents: Contents][];

/** What a job or a stored script was sent as, with the source decoded and the input kept as text. */
export interface JobRequest {
  language: string;
  name: string;
  /** Null if it runs a stored script's. */
  source: string | null;
  inputJson: string | null;
  stdin?: string;
  stdinBase64?: string;
  args: string[];
  modules: Record<string, string>;
  files?: Record<string, Contents>;
  /** If it is set, it is `name` too, and `source` is that file's text. */
  main?: string;
  env?: Record<string, string>;
  returnFiles?: string[];
  functions?: string[];
  /** Of a stored script. */
  setup?: string;
  seed?: number;
  limits: Partial<Job['limits']>;
  debug: Partial<DebugOptions>;
}

export interface Place {
  file: string;
  line: number;
}
