// A dump's sites, each with the path that holds most of it.
import type { Budget } from './budget.ts';
import { type Analysis, UNNAMED } from './holders.ts';
import type { HeldSite } from './types.ts';

export const MAX_SITES = 1000;
const NOT_HELD = -1;
/** A prime, since sites differ in their high bits. */
const RECENT_SITES = 251;

class SiteTally {
  readonly site: number;
  bytes = 0;
  packets = 0;
  /** Blocks come in runs with one path, which are summed before they are looked up. */
  private runPath = NOT_HELD;
  private runBytes = 0;
  private readonly bytesByPath = new Map<number, number>();

  constructor(site: number) {
    this.site = site;
  }

  add(path: number, size: number): void {
    this.bytes += size;
    this.packets++;
    if (path !== this.runPath) this.startRun(path);
    this.runBytes += size;
  }

  /** `NOT_HELD` only if all of it is garbage. */
  mainPath(): number {
    this.startRun(NOT_HELD);
    let [main, mostBytes] = [NOT_HELD, -1];
    for (const [path, bytes] of this.bytesByPath) if (bytes > mostBytes) [main, mostBytes] = [path, bytes];
    return main;
  }

  private startRun(path: number): void {
    const { runPath, runBytes, bytesByPath } = this;
    if (runPath !== NOT_HELD) bytesByPath.set(runPath, (bytesByPath.get(runPath) ?? 0) + runBytes);
    this.runPath = path;
    this.runBytes = 0;
  }
}

export function findSites({ graph, paths, link }: Analysis, budget: Budget): { sites: HeldSite[]; heldBytes: number } {
  const { blocks, ownerOfBlock } = graph;
  const { baselineSerial } = blocks.heap;
  const tallies = new Map<number, SiteTally>();
  const recent = new Array<SiteTally | undefined>(RECENT_SITES);
  let heldBytes = 0;
  for (let block = 0; block < blocks.count; block++) {
    budget.spend();
    const node = ownerOfBlock[block] as number;
    const path = link[node] === -1 ? NOT_HELD : (paths.ofNode[node] as number);
    const size = blocks.size(block);
    if (path !== NOT_HELD) heldBytes += size;
    if (blocks.serial(block) <= baselineSerial) continue;
    const site = blocks.site(block);
    const slot = (site >>> 0) % RECENT_SITES;
    let tally = recent[slot];
    if (tally?.site !== site) {
      tally = recent[slot] = tallies.get(site) ?? new SiteTally(site);
      tallies.set(site, tally);
    }
    tally.add(path, size);
  }
  const largest = [...tallies.values()].sort((one, other) => other.bytes - one.bytes).slice(0, MAX_SITES);
  const sites = largest.map((tally): HeldSite => {
    const { site, bytes, packets } = tally;
    const path = tally.mainPath();
    return {
      ...blocks.describeSite(site),
      bytes,
      packets,
      path: path === NOT_HELD ? null : paths.spell(path) || UNNAMED,
    };
  });
  return { sites, heldBytes };
}
