// Chooses the names that explain the memory. Nodes with the same path and the same holder above them are one group, so
// the groups are the dominator tree with its like branches merged. The holders are cut from that tree as far down as
// a single name still leads to most of the bytes: `app.cache`, and neither `app` nor `app.cache[*]`.
import type { Budget } from './budget.ts';
import { sumUp } from './dominators.ts';
import { describeNode, type Graph, typeOf } from './graph.ts';
import type { Paths } from './paths.ts';
import type { ShortestPaths } from './shortest-paths.ts';
import type { Holder } from './types.ts';
import { HIDDEN, ROOT } from './walker.ts';

export const MAX_HOLDERS = 20;
/** The path of what the interpreter keeps under no name. */
export const UNNAMED = '(interpreter)';
/** Shares of the heap below which a holder is not listed. */
const MIN_SHARE = 0.001;
const MIN_INNER_SHARE = 0.005;
const MAX_INNER_HOLDERS = 8;
const MAX_INNER_DEPTH = 8;
/** Past these, a node joins the group above it. */
const MAX_GROUPS = 100_000;
const MAX_DEPTH = 64;

class Group {
  readonly number: number;
  readonly path: number;
  readonly parent: Group | null;
  readonly depth: number;
  /** By path. Where a structure repeats, that is a group above this one. */
  next: Map<number, Group> | null = null;
  /** Largest first, once all are summed. */
  readonly children: Group[] = [];
  /** How many objects its path names, and the one of them that retains most. */
  members = 0;
  largest = ROOT;
  isRecursive = false;
  ownBytes = 0;
  ownObjects = 0;
  bytes = 0;
  objects = 0;

  constructor(number: number, path: number, parent: Group | null) {
    this.number = number;
    this.path = path;
    this.parent = parent;
    this.depth = parent === null ? 0 : parent.depth + 1;
    parent?.children.push(this);
  }

  get isSingle(): boolean {
    return this.members <= 1 && !this.isRecursive;
  }
}

export interface Analysis extends ShortestPaths {
  graph: Graph;
  paths: Paths;
  dominator: Int32Array;
}

const largestFirst = (one: Group, other: Group): number => other.bytes - one.bytes;

function groupBelow(above: Group, path: number, groups: Group[]): Group {
  above.next ??= new Map();
  let group = above.next.get(path) ?? null;
  if (group !== null) return group;
  if (groups.length === MAX_GROUPS || above.depth === MAX_DEPTH) return above;
  for (group = above; group !== null && group.path !== path; ) group = group.parent;
  if (group === null) {
    group = new Group(groups.length, path, above);
    groups.push(group);
  } else {
    for (let inside = above; inside !== group; inside = inside.parent as Group) inside.isRecursive = true;
    group.isRecursive = true;
  }
  above.next.set(path, group);
  return group;
}

interface Grouping {
  /** By number. The first is the root's. */
  groups: Group[];
  groupOfNode: Int32Array;
}

function groupNodes({ graph, paths, order, parent, link, dominator }: Analysis, budget: Budget): Grouping {
  const retained = sumUp(graph.ownBytes, order, dominator);
  const isVariable = Uint8Array.from(graph.types, ({ role }) => Number(role === 'variable'));
  const groups = [new Group(0, 0, null)];
  const groupOfNode = new Int32Array(graph.nodeCount);
  for (let rank = 1; rank < order.length; rank++) {
    budget.spend();
    const node = order[rank] as number;
    const above = groups[groupOfNode[dominator[node] as number] as number] as Group;
    let group = above;
    // A variable outlives its value, so its own bytes are its owner's.
    if (isVariable[graph.type[node] as number] === 0) {
      const path = paths.ofNode[node] as number;
      if (path !== above.path) group = groupBelow(above, path, groups);
      const isNamed =
        graph.step[link[node] as number] !== HIDDEN || isVariable[graph.type[parent[node] as number] as number] === 1;
      if (group.path === path && (isNamed || group.members === 0)) {
        const isLargest = group.members++ === 0 || (retained[node] as number) > (retained[group.largest] as number);
        if (isLargest) group.largest = node;
      }
    }
    groupOfNode[node] = group.number;
    group.ownBytes += graph.ownBytes[node] as number;
    if (graph.ownBytes[node] !== 0) group.ownObjects++;
  }
  for (const group of groups.toReversed()) {
    group.bytes += group.ownBytes;
    group.objects += group.ownObjects;
    group.children.sort(largestFirst);
    if (group.parent === null) continue;
    group.parent.bytes += group.bytes;
    group.parent.objects += group.objects;
  }
  return { groups, groupOfNode };
}

/** Whether up to three single things in it have most of its bytes, so that their names say more than its own. */
function isExplainedByChildren({ isSingle, children, bytes, ownBytes }: Group): boolean {
  const large = children.filter((child) => child.isSingle && child.bytes >= bytes / 10).slice(0, 3);
  return isSingle && ownBytes <= bytes / 5 && large.reduce((sum, child) => sum + child.bytes, 0) >= (2 * bytes) / 3;
}

/** The groups that are holders. A scope among them has been left with its own bytes only. */
function choose(root: Group, graph: Graph, minBytes: number): Group[] {
  const chosen: Group[] = [];
  const pending = [root];
  for (const group of pending) {
    if (group.bytes < minBytes) continue;
    const isScope = group === root || (group.isSingle && typeOf(graph, group.largest).role === 'scope');
    if (!isScope && !isExplainedByChildren(group)) {
      chosen.push(group);
      continue;
    }
    for (const child of group.children.splice(0)) pending.push(child);
    group.bytes = group.ownBytes;
    group.objects = group.ownObjects;
    if (group.bytes >= minBytes && isScope) chosen.push(group);
  }
  return chosen.sort(largestFirst).slice(0, MAX_HOLDERS);
}

/** The deepest group below it that has more than its owner has of its own, and a fair part of the whole. */
function mainWay(top: Group): Group {
  for (let group = top; ; ) {
    const [largest] = group.children;
    if (largest === undefined || largest.bytes <= group.ownBytes || largest.bytes < top.bytes / 4) return group;
    group = largest;
  }
}

/**
 * By the largest member of each holder: the path of something outside the holder that refers to it too. A hidden link
 * is passed over: it may be from the very variable that names the holder, seen from a function that shares it.
 */
function findOtherOwners(analysis: Analysis, grouping: Grouping, chosen: Group[], budget: Budget): Map<number, string> {
  const { graph, paths, order, parent, link: linkTo } = analysis;
  const { firstLink, target, step } = graph;
  const rankOf = new Uint8Array(graph.nodeCount);
  for (const [index, { largest }] of chosen.entries())
    if (typeOf(graph, largest).role !== 'scope') rankOf[largest] = index + 1;
  const found = new Map<number, string>();
  for (let at = 0; at < order.length; at++) {
    budget.spend();
    const owner = order[at] as number;
    for (let link = firstLink[owner] as number, end = firstLink[owner + 1] as number; link < end; link++) {
      const node = target[link] as number;
      if (node < 0 || rankOf[node] === 0 || link === linkTo[node] || step[link] === HIDDEN) continue;
      if (owner !== ROOT && owner === parent[node]) continue;
      const holder = chosen[(rankOf[node] as number) - 1] as Group;
      let group: Group | null = grouping.groups[grouping.groupOfNode[owner] as number] as Group;
      while (group !== null && group !== holder) group = group.parent;
      if (group === holder) continue;
      found.set(
        node,
        owner === ROOT ? paths.spellFromRoot(link) : paths.spell(paths.ofNode[owner] as number) || UNNAMED,
      );
      rankOf[node] = 0;
    }
  }
  return found;
}

export function chooseHolders(analysis: Analysis, budget: Budget): Holder[] {
  const { graph, paths } = analysis;
  const { currentBytes } = graph.blocks.heap;
  const grouping = groupNodes(analysis, budget);
  const chosen = choose(grouping.groups[0] as Group, graph, Math.max(1, MIN_SHARE * currentBytes));
  const otherOwners = findOtherOwners(analysis, grouping, chosen, budget);

  function describe(group: Group, depth: number): Holder {
    const way = mainWay(group);
    const inner = group.children.slice(0, depth < MAX_INNER_DEPTH ? MAX_INNER_HOLDERS : 0);
    const path = paths.spell(group.path) || UNNAMED;
    const other = otherOwners.get(group.largest) ?? path;
    return {
      path,
      ...describeNode(graph, group.largest),
      retainedBytes: group.bytes,
      objects: group.objects,
      through: way === group ? null : paths.spell(way.path),
      alsoHeldBy: other === path ? null : other,
      holds: inner
        .filter(({ bytes }) => bytes >= MIN_INNER_SHARE * currentBytes)
        .map((each) => describe(each, depth + 1)),
    };
  }

  return chosen.map((group) => describe(group, 0));
}
