// Runs the compiler and the linker, which are WebAssembly themselves, on files held in memory.
import { commands, runLLVM, type Tree } from '@yowasp/clang';

export type Files = ReadonlyMap<string, Uint8Array>;

function asTree(files: Files): Tree {
  const root: Tree = {};
  for (const [path, bytes] of files) {
    const names = path.split('/');
    let folder = root;
    for (const name of names.slice(0, -1)) {
      folder[name] ??= {};
      folder = folder[name] as Tree;
    }
    folder[names.at(-1) as string] = bytes;
  }
  return root;
}

/** Returns the one output file. A failure throws, with the compiler's messages. */
export async function clang(args: readonly string[], files: Files): Promise<Uint8Array> {
  const messages: Buffer[] = [];
  const collect = (bytes: Uint8Array | null): void => void (bytes && messages.push(Buffer.from(bytes)));
  try {
    // Left to the first command, loading the compiler would print its own progress.
    await runLLVM(undefined, {}, { fetchProgress() {} });
    const options = { stdout: collect, stderr: collect, decodeASCII: false };
    const tree = await commands.clang([...args, '-o', 'output'], asTree(files), options);
    if (!(tree?.output instanceof Uint8Array)) throw new Error('clang wrote nothing');
    return tree.output;
  } catch (error) {
    throw new Error(Buffer.concat(messages).toString() || String(error));
  }
}
