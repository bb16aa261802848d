import { expect } from 'vitest';
import { tcl86 } from '../../sandboxes/tcl86/index.ts';
import type { Outcome } from '../../sandboxes/types.ts';
import { bootSandbox, type RunOptions } from '../helpers/sandbox.ts';

export const run = await bootSandbox(tcl86);

/** The result of a script that must succeed. */
export function resultOf(source: string | Uint8Array, options?: RunOptions): string {
  const { error, resultJson } = run(source, options);
  expect(error).toBeNull();
  return JSON.parse(resultJson);
}

/** The files that a job returned, as text. */
export function filesOf({ files = [] }: Outcome): Record<string, string> {
  return Object.fromEntries(files.map(([path, bytes]) => [path, Buffer.from(bytes).toString()]));
}
