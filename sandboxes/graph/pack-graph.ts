// Packs a graph as `format.ts` describes. A large one keeps the nodes that are nearest to the root. The bytes of each
// other node go to the nearest that dominates it, so that what the kept ones retain stays as it is.
import { Names } from '../allocator/names.ts';
import { NO_BLOCK } from './blocks.ts';
import type { Budget } from './budget.ts';
import { type GraphHeader, LINK_COLUMNS, LINK_KIND, LINK_KIND_BITS, NODE_COLUMNS } from './format.ts';
import { describeNode, siteOf } from './graph.ts';
import type { Analysis } from './holders.ts';
import { HIDDEN, ROOT, type Step } from './walker.ts';

export const MAX_PACKED_NODES = 750_000;
export const MAX_PACKED_LINKS = 2_500_000;
/** Of nodes, and as many of links. */
const MAX_STRINGS = 25_000;
const MAX_STRING_LENGTH = 128;
const MAX_INDEX = 2 ** (32 - LINK_KIND_BITS);
const LEFT_OUT = -1;

/** The numbers of the strings that name nodes and links. Past the bound, all have the same. */
class Labels {
  readonly strings = new Names(2 * MAX_STRINGS + 2, ['', '…']);
  private readonly analysis: Analysis;
  /** By site and type. */
  private readonly ofNodes = new Map<number, number>();
  /** By name and step. */
  private readonly ofLinks = new Map<number, number>();

  constructor(analysis: Analysis) {
    this.analysis = analysis;
  }

  /** DevTools groups nodes by name, so it has the site. */
  ofNode(node: number): number {
    if (node === ROOT) return 0;
    const { graph } = this.analysis;
    const key = siteOf(graph, node) * graph.types.length + (graph.type[node] as number);
    return (
      this.ofNodes.get(key) ??
      this.add(this.ofNodes, key, () => {
        const { kind, file, line } = describeNode(graph, node);
        return line === 0 ? kind : `${kind} ${file.slice(-MAX_STRING_LENGTH / 2)}:${line}`;
      })
    );
  }

  ofLink(link: number, isWeak: boolean): number {
    const { graph, paths } = this.analysis;
    const number = graph.step[link] as number;
    const name = graph.name[link] as number;
    const step = graph.steps[number] as Step;
    const isIndex = step.spellAll !== undefined && step.name === undefined && !step.namesNode;
    if (isIndex && !isWeak && name >= 0 && name < MAX_INDEX) return (name << LINK_KIND_BITS) | LINK_KIND.element;
    const key = name * graph.steps.length + number;
    const text =
      this.ofLinks.get(key) ??
      this.add(this.ofLinks, key, () => {
        if (step.namesNode) return step.spell('', paths.spell(paths.ofNode[name] ?? ROOT));
        return step.name?.(name) || (isIndex ? String(name) : step.spell('', String(name)));
      });
    return (
      (text << LINK_KIND_BITS) | (isWeak ? LINK_KIND.weak : number === HIDDEN ? LINK_KIND.hidden : LINK_KIND.named)
    );
  }

  private add(known: Map<number, number>, key: number, describe: () => string): number {
    if (known.size === MAX_STRINGS) return 1;
    const number = this.strings.intern(describe().slice(0, MAX_STRING_LENGTH));
    known.set(key, number);
    return number;
  }
}

export function packGraph(analysis: Analysis, isWhole: boolean, budget: Budget): Uint8Array {
  const { graph, order, dominator, link: linkTo } = analysis;
  const { blocks, firstBlock, firstLink, target, ownerOfBlock } = graph;
  const nodeCount = Math.min(order.length, MAX_PACKED_NODES);
  const rowOf = new Int32Array(graph.nodeCount).fill(LEFT_OUT);
  for (let row = 0; row < nodeCount; row++) rowOf[order[row] as number] = row;
  const bytes = graph.ownBytes.slice(0, graph.nodeCount);
  for (let rank = order.length - 1; rank >= nodeCount; rank--) {
    const node = order[rank] as number;
    (bytes[dominator[node] as number] as number) += bytes[node] as number;
  }

  const labels = new Labels(analysis);
  const nodes = new Uint32Array(nodeCount * NODE_COLUMNS.length);
  const links = new Uint32Array(Math.min(target.length, MAX_PACKED_LINKS) * LINK_COLUMNS.length);
  const isRoot = new Uint8Array(graph.nodeCount);
  let linkCount = 0;
  // The root's links and those of the shortest paths always have room, so that every node can be reached.
  let spareLinks = MAX_PACKED_LINKS - 2 * nodeCount;
  for (let row = 0; row < nodeCount; row++) {
    const node = order[row] as number;
    const linksBefore = linkCount;
    for (let link = firstLink[node] as number, end = firstLink[node + 1] as number; link < end; link++) {
      budget.spend();
      const isWeak = (target[link] as number) < 0;
      const to = (isWeak ? ownerOfBlock[~(target[link] as number)] : target[link]) as number;
      if (to === ROOT || rowOf[to] === LEFT_OUT) continue;
      if (node === ROOT) {
        // DevTools fails on a root that has two links to one node, and takes even a weak one for a name.
        if (isWeak || isRoot[to] === 1) continue;
        isRoot[to] = 1;
      } else if (linkTo[to] !== link && spareLinks-- <= 0) {
        continue;
      }
      const at = LINK_COLUMNS.length * linkCount++;
      links[at] = labels.ofLink(link, isWeak);
      links[at + 1] = rowOf[to] as number;
    }
    const block = firstBlock[node] as number;
    const at = NODE_COLUMNS.length * row;
    nodes[at] = labels.ofNode(node);
    nodes[at + 1] = node === ROOT ? 1 : block === NO_BLOCK ? 2 * row : 2 * blocks.serial(block) + 1;
    nodes[at + 2] = bytes[node] as number;
    nodes[at + 3] = linkCount - linksBefore;
  }

  const truncated = !isWhole || nodeCount < order.length || spareLinks < 0;
  const json = JSON.stringify({ nodeCount, linkCount, truncated, strings: labels.strings.all } satisfies GraphHeader);
  const header = Buffer.alloc(4 + ((Buffer.byteLength(json) + 3) & -4), ' ');
  header.writeUInt32LE(header.length - 4);
  header.write(json, 4);
  const linkBytes = 4 * LINK_COLUMNS.length * linkCount;
  return Buffer.concat([header, new Uint8Array(nodes.buffer), new Uint8Array(links.buffer, 0, linkBytes)]);
}
