// The tree beside a real folder: the same calls must give the same answers, and leave the same files.
import * as fs from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Heap } from '../../sandboxes/allocator/heap.ts';
import { MIN_GUARD_BYTES } from '../../sandboxes/allocator/types.ts';
import { readAll } from '../../sandboxes/files/contents.ts';
import type { Entry } from '../../sandboxes/files/entry.ts';
import { type Errno, isErrno } from '../../sandboxes/files/errno.ts';
import type { Handle, OpenMode } from '../../sandboxes/files/handle.ts';
import type { SavedTree } from '../../sandboxes/files/saved.ts';
import { FileTree } from '../../sandboxes/files/tree.ts';
import { isLinux } from '../helpers/programs.ts';
import { folderForTest } from '../helpers/service.ts';

const GIVEN = { a: 'given '.repeat(900), 'b/a': 'small' };
const MODES: Record<string, OpenMode> = {
  r: { read: true },
  'r+': { read: true, write: true },
  w: { write: true, create: true, truncate: true },
  'wx+': { read: true, write: true, create: true, truncate: true, exclusive: true },
  'w+': { read: true, write: true, create: true, truncate: true },
  'a+': { read: true, write: true, create: true, append: true },
};

function newTree(): { tree: FileTree; heap: Heap; resume(saved: SavedTree): FileTree } {
  const heap = new Heap(['file']);
  heap.format(new WebAssembly.Memory({ initial: 1 }), 1024, MIN_GUARD_BYTES);
  const allocate = (bytes: number): number => {
    const address = heap.allocate(bytes, 0);
    // A hole that is not cleared must show.
    heap.layout.bytes.fill(0xaa, address, address + bytes);
    return address;
  };
  const account = { heap, allocate, charge() {}, nowSeconds: () => 0 };
  const tree = new FileTree(account, null);
  for (const [path, text] of Object.entries(GIVEN)) tree.give(path, text);
  return { tree, heap, resume: (saved) => new FileTree(account, null, new Map(), saved) };
}

interface Pair {
  tree: FileTree;
  real(path: string): string;
  /** The descriptors of each open file, here and there. */
  opened: [ours: number, theirs: number][];
}

/** Answers what the tree said, and then does the same in the real folder. */
type Step = (pair: Pair) => [ours: unknown, theirs: () => unknown];

// No path or link leads above its own folder, so the real calls stay in the temporary one.
const path = fc
  .tuple(
    fc.array(fc.constantFrom('a', 'b', 'b', 'é', '.', 'b/..'), { maxLength: 2 }),
    fc.constantFrom('a', 'b', 'c', 'é'),
    fc.constantFrom('', '', '', '', '', '/'),
  )
  .map(([folders, name, end]) => [...folders, name].join('/') + end);
const target = fc.constantFrom('a', 'b', 'c', 'é', 'b/a', 'b/');
const offset = fc.oneof(fc.nat(40), fc.nat(13_000), fc.constantFrom(4095, 4096, 8192));

function step<Args extends unknown[]>(
  name: string,
  args: { [Index in keyof Args]: fc.Arbitrary<Args[Index]> },
  act: (pair: Pair, ...args: Args) => ReturnType<Step>,
): fc.Arbitrary<Step> {
  return fc
    .tuple<Args>(...args)
    .map((values) =>
      Object.assign((pair: Pair) => act(pair, ...values), { [fc.toStringMethod]: () => name + JSON.stringify(values) }),
    );
}

function onOpenFile(name: string, act: (ours: Handle, theirs: number, at: number, size: number) => ReturnType<Step>) {
  return step(name, [fc.nat(), offset, offset], ({ tree, opened }, index, at, size) => {
    const [ours, theirs] = opened[index % opened.length] ?? [];
    if (ours === undefined || theirs === undefined) return [null, () => null];
    const handle = tree.handle(ours) as Handle;
    handle.seek(at, 'set');
    return act(handle, theirs, at, size + 1);
  });
}

const typeOf = (status: fs.Stats) => (status.isDirectory() ? 'folder' : status.isFile() ? 'file' : 'link');
const typeOrErrno = (entry: Entry | Errno) => (isErrno(entry) ? entry : entry.type);

const anyStep = fc.oneof(
  step('mkdir', [path], ({ tree, real }, at) => [tree.makeFolder(at), () => fs.mkdirSync(real(at))]),
  step('rmdir', [path], ({ tree, real }, at) => [tree.remove(at, 'folder'), () => fs.rmdirSync(real(at))]),
  step('unlink', [path], ({ tree, real }, at) => [tree.remove(at, 'file'), () => fs.unlinkSync(real(at))]),
  step('stat', [path], ({ tree, real }, at) => [typeOrErrno(tree.find(at)), () => typeOf(fs.statSync(real(at)))]),
  step('lstat', [path], ({ tree, real }, at) => [
    typeOrErrno(tree.find(at, 'stop')),
    () => typeOf(fs.lstatSync(real(at))),
  ]),
  step('rename', [path, path], ({ tree, real }, from, to) => [
    tree.rename(from, to),
    () => fs.renameSync(real(from), real(to)),
  ]),
  step('symlink', [target, path], ({ tree, real }, to, at) => [
    tree.makeLink(to, at),
    () => fs.symlinkSync(to, real(at)),
  ]),
  step('link', [path, path], ({ tree, real }, from, to) => [
    tree.addName(from, to),
    () => fs.linkSync(real(from), real(to)),
  ]),
  {
    weight: 4,
    arbitrary: step('open', [path, fc.constantFrom(...Object.keys(MODES))], ({ tree, real, opened }, at, flags) => {
      const ours = tree.open(at, MODES[flags] as OpenMode);
      return [isErrno(ours) ? ours : null, () => void opened.push([ours as number, fs.openSync(real(at), flags)])];
    }),
  },
  step('close', [], ({ tree, opened }) => {
    const pair = opened.shift();
    return pair === undefined ? [null, () => null] : [tree.close(pair[0]), () => fs.closeSync(pair[1])];
  }),
  {
    weight: 3,
    arbitrary: onOpenFile('write', (ours, theirs, at, size) => {
      const bytes = Buffer.alloc(size, `${at}-${size};`);
      return [ours.write(size, () => bytes), () => fs.writeSync(theirs, bytes, 0, size, at)];
    }),
  },
  onOpenFile('read', (ours, theirs, at, size) => {
    const into = Buffer.alloc(size);
    const count = ours.read(into);
    const text = (length: number): string => into.toString('latin1', 0, length);
    return [isErrno(count) ? count : text(count), () => text(fs.readSync(theirs, into.fill(1), 0, size, at))];
  }),
  onOpenFile('truncate', (ours, theirs, at) => [ours.truncate(at), () => fs.ftruncateSync(theirs, at)]),
);

function answerOf(call: () => unknown): unknown {
  try {
    return call() ?? null;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code;
  }
}

function imageOfEntry({ children, contents, target, nameBlocks }: Entry): unknown {
  if (children !== null) return Object.fromEntries([...children].map(([name, child]) => [name, imageOfEntry(child)]));
  return [nameBlocks.length, contents === null ? `-> ${target}` : readAll(contents).toString('latin1')];
}

function imageOfPath(at: string): unknown {
  const status = fs.lstatSync(at);
  if (status.isDirectory())
    return Object.fromEntries(fs.readdirSync(at).map((name) => [name, imageOfPath(join(at, name))]));
  return [status.nlink, status.isFile() ? fs.readFileSync(at, 'latin1') : `-> ${fs.readlinkSync(at)}`];
}

// Other systems choose otherwise between two errors that both apply.
test.runIf(isLinux())('the tree answers as Linux does, across images, and frees all that it took', () => {
  const parent = folderForTest();
  const property = fc.property(
    fc.array(anyStep, { minLength: 30, maxLength: 80 }),
    fc.constantFrom(1, 3, 10, Infinity),
    (steps, stepsPerJob) => {
      const folder = fs.mkdtempSync(join(parent, 'job-'));
      fs.mkdirSync(join(folder, 'b'));
      for (const [name, text] of Object.entries(GIVEN)) fs.writeFileSync(join(folder, name), text);
      const { tree, heap, resume } = newTree();
      const pair: Pair = { tree, real: (at) => `${folder}/${at}`, opened: [] };
      try {
        for (const [index, each] of steps.entries()) {
          if ((index + 1) % stepsPerJob === 0) pair.tree = resume(structuredClone(pair.tree.save()));
          const [ours, theirs] = each(pair);
          expect(ours, fc.stringify(each)).toBe(answerOf(theirs));
        }
        expect(imageOfEntry(pair.tree.find('/job') as Entry)).toEqual(imageOfPath(folder));
        heap.checkGuards();
        pair.tree.release();
        expect(heap.currentBytes).toBe(0);
      } finally {
        for (const [, theirs] of pair.opened) fs.closeSync(theirs);
      }
    },
  );
  fc.assert(property, { seed: 14, numRuns: 150 });
});

test('modes hold for the script, which owns every file', () => {
  const { tree } = newTree();
  tree.changeMode('a', 0o200);
  expect(tree.open('a', { read: true })).toBe('EACCES');
  tree.changeMode('b', 0o500);
  expect([tree.makeFolder('b/c'), tree.remove('b/a', 'file'), tree.rename('a', 'b/c')]).toEqual(
    Array(3).fill('EACCES'),
  );
  tree.changeMode('b', 0o600);
  expect([tree.find('b/a'), tree.changeFolder('b')]).toEqual(['EACCES', 'EACCES']);
});

test('the working folder moves with a folder above it', () => {
  const { tree } = newTree();
  tree.changeFolder('b');
  tree.rename('/job/b', '/tmp/c');
  expect([tree.workingFolder, typeOrErrno(tree.find('a'))]).toEqual(['/tmp/c', 'file']);
});

test('a name with a zero byte is refused', () => {
  expect(newTree().tree.makeFolder('c\0d')).toBe('EINVAL');
});
