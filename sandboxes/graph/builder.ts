// Gathers the nodes and links that a walker lists.
import { type Blocks, NO_BLOCK } from './blocks.ts';
import { type Budget, Cut } from './budget.ts';
import type { Graph } from './graph.ts';
import { type GraphBuilder, HIDDEN, NO_NODE, type NodeType, ROOT, type Step } from './walker.ts';

export const MAX_NODES = 4_000_000;
export const MAX_LINKS = 8_000_000;
/** Past this many links, an owner's second link to a node is left out. Only DevTools would show it. */
const MAX_REPEATED_LINKS = 1_000_000;
export const MAX_NAME_BYTES = 64;
const MAX_DEFINITIONS = 256;

type Column = Int32Array | Uint8Array;

function resized<Values extends Column>(column: Values, length: number): Values {
  const larger = new (column.constructor as new (length: number) => Values)(length);
  larger.set(column);
  return larger;
}

function define<Definition>(list: Definition[], definition: Definition): number {
  if (list.length === MAX_DEFINITIONS) throw new RangeError('A walker has defined too many types or steps');
  return list.push(definition) - 1;
}

export class Builder implements GraphBuilder {
  private readonly blocks: Blocks;
  private readonly budget: Budget;
  private readonly keepsWeakLinks: boolean;
  private readonly words: Int32Array;
  private readonly bytes: Buffer;
  private readonly types: NodeType[] = [{ role: 'scope' }];
  private readonly steps: Step[] = [{ spell: (owner) => owner }];
  /** By type, then by key. */
  private readonly virtuals: Map<number, number>[] = [];
  /** By block. `ROOT` has none, so 0 is for a block that nothing has reached. */
  private readonly ownerOfBlock: Int32Array;

  private nodeCount = 0;
  private visitedCount = 1;
  /** Nodes before this one are of earlier stages. */
  private stageStart = 1;
  private type: Uint8Array;
  private key: Int32Array;
  private ownBytes: Int32Array;
  private firstBlock: Int32Array;
  private isBlock: Uint8Array;

  /** By node: the last one that linked to it, plus one. */
  private lastOwner: Int32Array | null = null;

  private linkCount = 0;
  private owner: Int32Array;
  /** A weak link's is the complement of a block's number. */
  private target: Int32Array;
  private step: Uint8Array;
  private name: Int32Array;

  constructor(blocks: Blocks, budget: Budget, keepsWeakLinks: boolean) {
    this.blocks = blocks;
    this.budget = budget;
    this.keepsWeakLinks = keepsWeakLinks;
    this.words = blocks.heap.layout.words;
    this.bytes = Buffer.from(this.words.buffer);
    this.ownerOfBlock = new Int32Array(blocks.count);
    const nodes = Math.min(MAX_NODES, blocks.count + 1024);
    this.type = new Uint8Array(nodes);
    this.key = new Int32Array(nodes);
    this.ownBytes = new Int32Array(nodes);
    this.firstBlock = new Int32Array(nodes);
    this.isBlock = new Uint8Array(nodes);
    const links = Math.min(MAX_LINKS, 3 * nodes);
    this.owner = new Int32Array(links);
    this.target = new Int32Array(links);
    this.step = new Uint8Array(links);
    this.name = new Int32Array(links);
    this.fresh(0, 0);
  }

  defineType(type: NodeType): number {
    return define(this.types, type);
  }

  defineStep(step: Step): number {
    return define(this.steps, step);
  }

  block(address: number, type: number): number {
    const block = this.blocks.at(address);
    if (block === NO_BLOCK) return NO_NODE;
    const known = this.ownerOfBlock[block] as number;
    if (known !== 0) return known;
    const node = this.fresh(address, type);
    this.isBlock[node] = 1;
    this.claim(node, block);
    return node;
  }

  virtual(key: number, type: number): number {
    this.virtuals[type] ??= new Map();
    const nodes = this.virtuals[type];
    let node = nodes.get(key | 0);
    if (node === undefined) {
      node = this.fresh(key, type);
      nodes.set(key | 0, node);
    }
    return node;
  }

  fresh(key: number, type: number): number {
    if (this.nodeCount === this.type.length) this.growNodes();
    const node = this.nodeCount++;
    this.type[node] = type;
    this.key[node] = key;
    this.firstBlock[node] = NO_BLOCK;
    return node;
  }

  part(owner: number, address: number): number {
    this.budget.spend();
    const block = this.blocks.at(address);
    if (block === NO_BLOCK) return -1;
    if (owner !== NO_NODE && this.ownerOfBlock[block] === 0) this.claim(owner === ROOT ? this.unnamed() : owner, block);
    return this.blocks.size(block);
  }

  link(owner: number, target: number, step = HIDDEN, name = 0): void {
    this.budget.spend();
    if (owner === NO_NODE || target <= ROOT || target === owner) return;
    if (this.linkCount > MAX_REPEATED_LINKS && this.isRepeat(owner, target)) return;
    if (target >= this.stageStart) this.addLink(owner, target, step, name);
    else if (this.keepsWeakLinks && this.isBlock[target] === 1) {
      this.addLink(owner, ~(this.firstBlock[target] as number), step, name);
    }
  }

  weakLink(owner: number, address: number, step = HIDDEN, name = 0): void {
    this.budget.spend();
    const block = this.keepsWeakLinks && owner !== NO_NODE ? this.blocks.at(address) : NO_BLOCK;
    if (block !== NO_BLOCK) this.addLink(owner, ~block, step, name);
  }

  follow(): void {
    while (this.visitedCount < this.nodeCount) {
      this.budget.spend();
      const node = this.visitedCount++;
      const sizeBytes = this.isBlock[node] === 1 ? this.blocks.size(this.firstBlock[node] as number) : 0;
      this.types[this.type[node] as number]?.visit?.(node, this.key[node] as number, sizeBytes);
    }
    this.stageStart = this.nodeCount;
  }

  sizeAt(address: number): number {
    const block = this.blocks.at(address);
    return block === NO_BLOCK ? -1 : this.blocks.size(block);
  }

  kindAt(address: number): number {
    const block = this.blocks.at(address);
    return block === NO_BLOCK ? -1 : this.blocks.kind(block);
  }

  nodeAt(address: number): number {
    const block = this.blocks.at(address);
    return block === NO_BLOCK ? NO_NODE : this.ownerOfBlock[block] || NO_NODE;
  }

  forEachUnreached(visit: (address: number) => void): void {
    for (let block = 0; block < this.blocks.count; block++) {
      this.budget.spend();
      if (this.ownerOfBlock[block] === 0) visit(this.blocks.address(block));
    }
  }

  word(address: number): number {
    return this.words[address >> 2] ?? 0;
  }

  byte(address: number): number {
    return this.bytes[address] ?? 0;
  }

  text(address: number, lengthBytes?: number): string {
    const { bytes } = this;
    if (!(address >= 0 && address < bytes.length)) return '';
    let length = lengthBytes ?? 0;
    if (lengthBytes === undefined) while (length <= MAX_NAME_BYTES && this.byte(address + length) !== 0) length++;
    if (length <= MAX_NAME_BYTES) return bytes.toString('utf8', address, address + Math.max(0, length));
    // Not in the middle of a character.
    let end = address + MAX_NAME_BYTES;
    for (let back = 0; back < 3 && (this.byte(end) & 0xc0) === 0x80; back++) end--;
    return `${bytes.toString('utf8', address, end)}…`;
  }

  spend(): void {
    this.budget.spend();
  }

  /** Sorts the links by their owners, and keeps each owner's in their order. */
  finish(): Graph {
    const { nodeCount, linkCount, owner, blocks, ownerOfBlock, types, steps, type, ownBytes, firstBlock } = this;
    const firstLink = new Int32Array(nodeCount + 1);
    for (let link = 0; link < linkCount; link++) (firstLink[owner[link] as number] as number)++;
    for (let node = 1; node <= nodeCount; node++) (firstLink[node] as number) += firstLink[node - 1] as number;
    const target = new Int32Array(linkCount);
    const step = new Uint8Array(linkCount);
    const name = new Int32Array(linkCount);
    for (let link = linkCount - 1; link >= 0; link--) {
      const place = --(firstLink[owner[link] as number] as number);
      target[place] = this.target[link] as number;
      step[place] = this.step[link] as number;
      name[place] = this.name[link] as number;
    }
    return { blocks, ownerOfBlock, types, steps, nodeCount, type, ownBytes, firstBlock, firstLink, target, step, name };
  }

  private claim(node: number, block: number): void {
    this.ownerOfBlock[block] = node;
    (this.ownBytes[node] as number) += this.blocks.size(block);
    if (this.firstBlock[node] === NO_BLOCK) this.firstBlock[node] = block;
  }

  /** What has the root's parts. */
  private unnamed(): number {
    const { nodeCount } = this;
    const node = this.virtual(0, 0);
    if (node === nodeCount) this.link(ROOT, node);
    return node;
  }

  private isRepeat(owner: number, target: number): boolean {
    this.lastOwner ??= new Int32Array(MAX_NODES);
    if (this.lastOwner[target] === owner + 1) return true;
    this.lastOwner[target] = owner + 1;
    return false;
  }

  private addLink(owner: number, target: number, step: number, name: number): void {
    if (this.linkCount === this.owner.length) this.growLinks();
    const link = this.linkCount++;
    this.owner[link] = owner;
    this.target[link] = target;
    this.step[link] = step;
    this.name[link] = name;
  }

  private growNodes(): void {
    if (this.nodeCount === MAX_NODES) throw new Cut();
    const length = Math.min(MAX_NODES, 2 * this.nodeCount);
    this.type = resized(this.type, length);
    this.key = resized(this.key, length);
    this.ownBytes = resized(this.ownBytes, length);
    this.firstBlock = resized(this.firstBlock, length);
    this.isBlock = resized(this.isBlock, length);
  }

  private growLinks(): void {
    if (this.linkCount === MAX_LINKS) throw new Cut();
    const length = Math.min(MAX_LINKS, 2 * this.linkCount);
    this.owner = resized(this.owner, length);
    this.target = resized(this.target, length);
    this.step = resized(this.step, length);
    this.name = resized(this.name, length);
  }
}
