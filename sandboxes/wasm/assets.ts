// Reads what the build made for an interpreter.
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';

/** Where the build says why it made nothing, and what to do. */
export const excuseFile = (id: string): string => `${id}.unavailable.txt`;

/** If the build could not make it, this rejects with the build's own advice. */
export async function readAsset(folder: string, name: string, build: { id: string; title: string }): Promise<Buffer> {
  return readFile(join(folder, name)).catch(async () => {
    const advice = await readFile(join(folder, excuseFile(build.id)), 'utf8').catch(() => null);
    throw new Error(advice ?? `${build.title} has not been built. Run "npm run build", and restart the service.`);
  });
}
