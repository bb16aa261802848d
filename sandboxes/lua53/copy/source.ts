// Makes the text of our private copy of fengari from the installed package, when the service starts.
import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { ACCOUNTING } from './accounting.ts';
import { CONFINEMENT } from './confinement.ts';
import { REPAIRS } from './repairs.ts';
import { SHORTCUTS } from './shortcuts.ts';

/** Their loops are short, or run only until a cache is filled, which would make one job's steps depend on another. */
const UNMETERED = 'defs fengaricore ljstype llimits lopcodes lua luaconf';
const METERED =
  'lapi lauxlib lbaselib lcode lcorolib ldblib ldebug ldo ldump lfunc llex lmathlib lobject lparser lstate lstrlib ' +
  'ltablib ltm lutf8lib lvm lzio';

/** Each file's name and text. What is not here, such as `io`, `os` and the bytecode loader, cannot be required. */
export type FengariSource = [file: string, text: string][];

const STEP = '(--meter.fuel < 0 && meter.tick())';

const withoutComments = (source: string): string => source.replace(/\/\*[\s\S]*?\*\/|(?<=^|\s)\/\/.*$/gm, '');

/** Makes every turn of every loop a step. The interpreter's own loop counts where it knows its line: at `STEP;`. */
function withSteps(source: string): string {
  return source
    .replace(/\bwhile\s*\(/g, `$&${STEP}, `)
    .replace(/(?<!newframe:\s*)\bfor\s*\([^;{]*;(?=\s*(;?))/g, (head, noTest) => `${head} ${STEP}, ${noTest && 'true'}`)
    .replace('STEP;', `${STEP};`);
}

export async function readFengari(): Promise<FengariSource> {
  const { resolve } = createRequire(import.meta.url);
  const edits = [...CONFINEMENT, ...ACCOUNTING, ...REPAIRS, ...SHORTCUTS];
  const metered = METERED.split(' ');
  const files = [...UNMETERED.split(' '), ...metered];
  const stray = edits.find(({ file }) => !files.includes(file));
  if (stray !== undefined) throw new Error(`An edit is for ${stray.file}.js, which is not loaded`);
  return Promise.all(
    files.map(async (file): Promise<[string, string]> => {
      let text = withoutComments(await readFile(resolve(`fengari/src/${file}.js`), 'utf8'));
      for (const edit of edits) if (edit.file === file) text = edit.apply(text);
      return [file, metered.includes(file) ? withSteps(text) : text];
    }),
  );
}
