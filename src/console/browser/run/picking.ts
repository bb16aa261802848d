// Reads the files and folders that were picked or dropped.
import type { MAX_FILES as SERVICE_MAX_FILES } from '../../../model/files.ts';
import { contentsOf } from '../api/contents.ts';
import type { Files } from '../api/types.ts';
import { formatBytes, formatCount } from '../ui/format.ts';

export const MAX_FILES: typeof SERVICE_MAX_FILES = 5000;
/** No request can hold more. */
export const MAX_PROJECT_BYTES = 8 * 2 ** 20;
const GIT_FOLDER = '.git';

type Found = Iterable<[path: string, file: File]> | AsyncIterable<[path: string, file: File]>;

export function checkSize(count: number, bytes: number): void {
  if (count > MAX_FILES) throw new Error(`Nothing was added: a job has at most ${formatCount(MAX_FILES)} files.`);
  if (bytes > MAX_PROJECT_BYTES) {
    throw new Error(`Nothing was added: a job's files have at most ${formatBytes(MAX_PROJECT_BYTES)} together.`);
  }
}

async function read(found: Found): Promise<Files> {
  const files: Files = [];
  let bytes = 0;
  for await (const [path, file] of found) {
    if (path.split('/').includes(GIT_FOLDER)) continue;
    bytes += file.size;
    checkSize(files.length + 1, bytes);
    const buffer = await file.arrayBuffer().catch((error: Error) => {
      throw new Error(`Nothing was added: ${path} cannot be read. ${error.message}`);
    });
    files.push([path, contentsOf(new Uint8Array(buffer))]);
  }
  return files;
}

/** A picked folder's own name is no part of the paths. */
export function readPicked(picked: File[]): Promise<Files> {
  return read(picked.map((file) => [file.webkitRelativePath.replace(/^[^/]*\//, '') || file.name, file]));
}

async function* walk(entry: FileSystemEntry, path: string): AsyncGenerator<[string, File]> {
  if (entry.isFile) {
    yield [path, await new Promise<File>((resolve, reject) => (entry as FileSystemFileEntry).file(resolve, reject))];
  } else if (entry.name !== GIT_FOLDER) {
    const reader = (entry as FileSystemDirectoryEntry).createReader();
    const next = (): Promise<FileSystemEntry[]> =>
      new Promise((resolve, reject) => reader.readEntries(resolve, reject));
    for (let batch = await next(); batch.length > 0; batch = await next()) {
      for (const child of batch) yield* walk(child, path === '' ? child.name : `${path}/${child.name}`);
    }
  }
}

/** One folder alone is the project, and several keep their names. The browser shows a drop only during its event. */
export function readDropped({ items, files }: DataTransfer): Promise<Files> {
  const entries = [...items].flatMap((item) => item.webkitGetAsEntry() ?? []);
  if (!entries.some(({ isDirectory }) => isDirectory)) return readPicked([...files]);
  async function* all(): AsyncGenerator<[string, File]> {
    for (const entry of entries) yield* walk(entry, entries.length === 1 ? '' : entry.name);
  }
  return read(all());
}
