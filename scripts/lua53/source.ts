// Makes the text of our private copy of fengari from the installed package.
import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import type { FengariSource } from '../../sandboxes/lua53/private-copy.ts';
import { ACCOUNTING } from './accounting.ts';
import { CONFINEMENT } from './confinement.ts';
import { applyPatch } from './edit.ts';
import { withSteps } from './meter.ts';
import { REPAIRS } from './repairs.ts';
import { SHORTCUTS } from './shortcuts.ts';
import { Script } from './syntax.ts';

/** Their loops are short, or run only until a cache is filled, which would make one job's steps depend on another. */
const UNMETERED = 'defs fengaricore ljstype llimits lopcodes lua luaconf'.split(' ');
const METERED = (
  'lapi lauxlib lbaselib lcode lcorolib ldblib ldebug ldo ldump lfunc llex lmathlib lobject lparser lstate lstrlib ' +
  'ltablib ltm lutf8lib lvm lzio'
).split(' ');

export function readFengariFile(path: string): Promise<string> {
  return readFile(createRequire(import.meta.url).resolve(`fengari/${path}`), 'utf8');
}

/** Each worker keeps the text, so it should be short. Line ends stay, since one may end a statement. */
function withoutComments(script: Script): Script {
  const lineEnds = (text: string): string => '\n'.repeat(text.split('\n').length - 1) || ' ';
  return script.changed(script.comments.map((comment) => ({ ...comment, text: lineEnds(comment.value) })));
}

export async function patchFengari(): Promise<FengariSource> {
  const scripts = new Map<string, Script>();
  for (const file of [...UNMETERED, ...METERED]) {
    scripts.set(file, withoutComments(new Script(await readFengariFile(`src/${file}.js`))));
  }
  for (const patch of [...CONFINEMENT, ...ACCOUNTING, ...REPAIRS, ...SHORTCUTS]) applyPatch(scripts, patch);
  return [...scripts].map(([file, script]) => [file, (METERED.includes(file) ? withSteps(script) : script).text]);
}
