// The package's public API. Nothing else can be imported from it.
export type {
  Block,
  LeakedBlock,
  Sample,
  Site,
  TraceEvent,
} from '../sandboxes/allocator/types.ts';
export type { FinalStatus, Limits, ScriptError } from '../sandboxes/types.ts';
export { createRunner, runScript } from './library/runner.ts';
export { createServer, type Server, type ServerOptions } from './library/server.ts';
export { SetupProblem } from './library/setup-problem.ts';
export type * from './library/types.ts';
export type { DebugInForce as DebugOptions, Memory as MemoryFigures } from './model/job.ts';
export { Problem, type ProblemCode } from './model/problem.ts';
export { VERSION } from './support/version.ts';
