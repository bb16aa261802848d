// A job's files, as holders of its memory. Their paths are the files' own.
import { type GraphBuilder, ROOT } from '../graph/walker.ts';
import { FileContents } from './contents.ts';
import type { Entry } from './entry.ts';
import type { FileTree } from './tree.ts';

/** In a folder with more entries than this, they are all `*`. */
const MAX_NAMED_ENTRIES = 8;

export function walkFiles(graph: GraphBuilder, tree: FileTree): void {
  const entries = new Map<number, Entry>();
  const names: string[] = [];
  const inFolder = graph.defineStep({
    name: (index) => names[index] ?? '',
    spell: (folder, name) => `${folder}/${name}`,
    spellAll: (folder) => `${folder}/*`,
    foldsAbove: MAX_NAMED_ENTRIES,
  });
  const open = graph.defineStep({ spell: () => '(open files)' });
  const nameless = graph.defineStep({ spell: () => '(open files with no name)' });

  function visit(node: number, inode: number): void {
    const { nameBlocks, contents, children } = entries.get(inode) as Entry;
    for (const page of contents instanceof FileContents ? contents.blocks : []) graph.part(node, page);
    for (const block of nameBlocks) graph.part(node, block);
    for (const [name, child] of children ?? []) {
      if (!child.isReadOnly) graph.link(node, nodeOf(child), inFolder, names.push(name) - 1);
    }
  }
  const file = graph.defineType({ kind: 'file', visit });
  const folder = graph.defineType({ kind: 'file', role: 'scope', visit });
  const handle = graph.defineType({});

  function nodeOf(entry: Entry): number {
    entries.set(entry.inode, entry);
    return graph.virtual(entry.inode, entry.children === null ? file : folder);
  }

  graph.link(ROOT, nodeOf(tree.root));
  for (const { block, entry } of tree.handles) {
    graph.link(ROOT, graph.block(block, handle), open);
    if (entry.nameBlocks.length === 0) graph.link(ROOT, nodeOf(entry), nameless);
  }
}
