// Runs the commands of a page against a real service. A `sh` block counts if a `text` block follows it at once: that is
// its output, in which `…` stands for anything within a line.
import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { expect } from 'vitest';
import { packagePath } from '../../sandboxes/paths.ts';
import { temporaryFolder } from '../helpers/service.ts';

const EXAMPLE = /```sh\n((?:(?!```).*\n)+)```\n```text\n((?:(?!```).*\n)+)```/g;
const BETWEEN = '--- next example ---';

/** Gives the number of examples. They share one shell and one folder. */
export async function checkCommands(page: string, url: string): Promise<number> {
  const examples = [...readFileSync(packagePath(page), 'utf8').matchAll(EXAMPLE)];
  const commands = examples.map(([, commands]) => commands.replaceAll('localhost:8080', url));
  const folder = temporaryFolder();
  try {
    const script = commands.join(`echo '${BETWEEN}'\n`);
    const env = { PATH: process.env.PATH };
    const { stdout } = await promisify(execFile)('bash', ['-eo', 'pipefail', '-c', script], { cwd: folder.path, env });
    const outputs = stdout.split(`${BETWEEN}\n`);
    for (const [index, [, , shown]] of examples.entries()) {
      const pattern = shown.replace(/[.*+?^${}()|[\]\\]/g, '\\$&').replaceAll('…', '.+');
      expect(outputs[index]).toMatch(new RegExp(`^${pattern}$`));
    }
  } finally {
    folder.remove();
  }
  return examples.length;
}
