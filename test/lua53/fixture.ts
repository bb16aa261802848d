import { readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { lua53 } from '../../sandboxes/lua53/index.ts';
import { bootSandbox } from '../helpers/sandbox.ts';

export const MIB = 2 ** 20;
export const run = await bootSandbox(lua53);
export const script = (name: string) => readFileSync(new URL(`scripts/${name}.lua`, import.meta.url));

export function resultOf(...args: Parameters<typeof run>) {
  const { error, resultJson } = run(...args);
  expect(error).toBeNull();
  return JSON.parse(resultJson);
}
