// Gives each node its shortest path, folded so that like nodes share one: the elements of a table are all `t[*]`, and
// the cells of a linked list are all `list.next`.
import { Names } from '../allocator/names.ts';
import type { Budget } from './budget.ts';
import { sumUp } from './dominators.ts';
import { type Graph, siteOf } from './graph.ts';
import type { ShortestPaths } from './shortest-paths.ts';
import { HIDDEN, ROOT, type Step } from './walker.ts';

export const MAX_PATH_LENGTH = 300;
/** Past these, a node has its owner's path. */
const MAX_DEPTH = 24;
const MAX_PATHS = 50_000;
const MAX_NAMES = 50_000;
/** How many names may follow one path, beyond a step's own `foldsAbove`, before they are taken for keys. */
const SPARE_NAMES = 32;
/** The same step this often on one path is recursion, wherever its nodes were made. */
const MAX_NAMED_REPEATS = 3;
const MAX_FOLDED_REPEATS = 4;
/** A label is a step and a name: its number plus one, or 0 for all like elements. */
const STEP_BITS = 8;

interface Path {
  readonly number: number;
  readonly parent: Path | null;
  readonly label: number;
  readonly depth: number;
  /** Where its first node was made. */
  readonly site: number;
  /** By label. Where a structure repeats, that is a path above this one. */
  next: Map<number, Path> | null;
  text?: string;
}

const isFolded = (label: number): boolean => label >> STEP_BITS === 0;

function cut(text: string): string {
  if (text.length <= MAX_PATH_LENGTH) return text;
  return `${text.slice(0, MAX_PATH_LENGTH - 1).replace(/[\ud800-\udbff]$/, '')}…`;
}

export class Paths {
  /** By node, the number of its path. */
  readonly ofNode: Int32Array;
  private readonly graph: Graph;
  private readonly all: Path[] = [{ number: 0, parent: null, label: HIDDEN, depth: 0, site: -1, next: null, text: '' }];
  private readonly names = new Names(MAX_NAMES);
  /** By step, then by a link's name. */
  private readonly labels: Map<number, number>[];

  constructor(graph: Graph, { order, parent, link: linkTo }: ShortestPaths, budget: Budget) {
    const { firstLink, target, step: stepOf, name, steps } = graph;
    this.graph = graph;
    this.labels = steps.map(() => new Map());
    this.ofNode = new Int32Array(graph.nodeCount);
    const weight = sumUp(graph.ownBytes, order, parent);
    const foldsAbove = Int32Array.from(steps, ({ spellAll, foldsAbove = 1 }) => (spellAll ? foldsAbove : 2 ** 31 - 1));
    const siblings = new Int32Array(steps.length);
    for (let rank = 0; rank < order.length; rank++) {
      const owner = order[rank] as number;
      const path = this.all[this.ofNode[owner] as number] as Path;
      const [start, end] = [firstLink[owner] as number, firstLink[owner + 1] as number];
      for (let link = start; link < end; link++) (siblings[stepOf[link] as number] as number)++;
      for (let link = start; link < end; link++) {
        budget.spend();
        const node = target[link] as number;
        if (node < 0 || linkTo[node] !== link) continue;
        const step = stepOf[link] as number;
        if (step === HIDDEN) {
          this.ofNode[node] = path.number;
          continue;
        }
        const count = siblings[step] as number;
        const limit = foldsAbove[step] as number;
        const keepsName =
          count <= limit || standsOut((weight[node] as number) / (weight[owner] as number), count, limit);
        this.ofNode[node] = this.follow(path, keepsName ? this.labelOf(step, name[link] as number) : step, node).number;
      }
      for (let link = start; link < end; link++) siblings[stepOf[link] as number] = 0;
    }
  }

  /** Empty for what the root holds under no name. */
  spell(number: number): string {
    const pending: Path[] = [];
    let path = this.all[number] as Path;
    for (; path.text === undefined; path = path.parent as Path) pending.push(path);
    let { text } = path;
    for (const next of pending.reverse()) {
      // A name that is a node's path may lead back here.
      next.text = text;
      text = next.text = cut(this.spellStep(text, next.label));
    }
    return text;
  }

  /** What a link from the root would be called, whether or not it is on a shortest path. */
  spellFromRoot(link: number): string {
    return cut(this.spellStep('', this.labelOf(this.graph.step[link] as number, this.graph.name[link] as number)));
  }

  private spellStep(owner: string, label: number): string {
    const step = this.stepOf(label);
    if (isFolded(label)) return step.spellAll?.(owner) ?? step.spell(owner, '*');
    const name = this.names.at((label >> STEP_BITS) - 1);
    return step.spell(owner, step.namesNode ? this.spell(this.ofNode[Number(name)] ?? ROOT) : name);
  }

  private stepOf(label: number): Step {
    return this.graph.steps[label & ((1 << STEP_BITS) - 1)] as Step;
  }

  private labelOf(step: number, name: number): number {
    const labels = this.labels[step] as Map<number, number>;
    let label = labels.get(name);
    if (label === undefined) {
      label = step | ((this.names.intern(this.stepOf(step).name?.(name) ?? String(name)) + 1) << STEP_BITS);
      if (labels.size < MAX_NAMES) labels.set(name, label);
    }
    return label;
  }

  private follow(path: Path, label: number, node: number): Path {
    path.next ??= new Map();
    const known = path.next.get(label);
    if (known !== undefined) return known;
    const { spellAll, foldsAbove = 1 } = this.stepOf(label);
    // Each of many like owners may have a few keys of its own.
    if (!isFolded(label) && spellAll && path.depth > 0 && path.next.size > foldsAbove + SPARE_NAMES) {
      return this.follow(path, label & ((1 << STEP_BITS) - 1), node);
    }
    if (path.depth === MAX_DEPTH || this.all.length === MAX_PATHS) return path;
    const site = siteOf(this.graph, node);
    let next = repeated(path, label, site);
    if (next === null) {
      next = { number: this.all.length, parent: path, label, depth: path.depth + 1, site, next: null };
      this.all.push(next);
    }
    path.next.set(label, next);
    return next;
  }
}

/** Whether one of `count` like links, which leads to this share of its owner's bytes, is worth its own name. */
function standsOut(share: number, count: number, foldsAbove: number): boolean {
  return share >= 0.75 || (foldsAbove > 1 && share >= 0.05 && share * count >= 4);
}

/** The path at or above `path` that one more step by `label` only repeats, if any. */
function repeated(path: Path, label: number, site: number): Path | null {
  let nearest: Path | null = null;
  let repeats = 0;
  for (let above = path; above.parent !== null; above = above.parent) {
    if (above.label !== label) continue;
    if (!isFolded(label) && site >= 0 && above.site === site) return above;
    nearest ??= above;
    repeats++;
  }
  return repeats >= (isFolded(label) ? MAX_FOLDED_REPEATS : MAX_NAMED_REPEATS) ? nearest : null;
}
