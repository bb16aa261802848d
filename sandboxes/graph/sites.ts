// A dump's sites, each with the path that holds most of it.
import { Tally } from '../allocator/reports/ranking.ts';
import type { Budget } from './budget.ts';
import { type Analysis, UNNAMED } from './holders.ts';
import type { HeldSite } from './types.ts';

export const MAX_SITES = 1000;
const NOT_HELD = -1;

export function findSites({ graph, paths, link }: Analysis, budget: Budget): { sites: HeldSite[]; heldBytes: number } {
  const { blocks, ownerOfBlock } = graph;
  const { baselineSerial } = blocks.heap;
  const pathOf = (block: number): number => {
    const node = ownerOfBlock[block] as number;
    return link[node] === -1 ? NOT_HELD : (paths.ofNode[node] as number);
  };

  const bySite = new Tally();
  let heldBytes = 0;
  for (let block = 0; block < blocks.count; block++) {
    budget.spend();
    if (pathOf(block) !== NOT_HELD) heldBytes += blocks.size(block);
    if (blocks.serial(block) > baselineSerial) bySite.add(blocks.site(block), blocks.size(block));
  }
  const sites: HeldSite[] = [];
  const ranks = new Map<number, number>();
  bySite.forEach((site, bytes, packets) => {
    if (sites.length < MAX_SITES)
      ranks.set(site, sites.push({ ...blocks.describeSite(site), bytes, packets, path: null }) - 1);
  });

  const byPath = new Tally();
  for (let block = 0; block < blocks.count; block++) {
    budget.spend();
    const path = pathOf(block);
    const rank = path !== NOT_HELD && blocks.serial(block) > baselineSerial ? ranks.get(blocks.site(block)) : undefined;
    if (rank !== undefined) byPath.add(path * MAX_SITES + rank, blocks.size(block));
  }
  byPath.forEach((key) => {
    (sites[key % MAX_SITES] as HeldSite).path ??= paths.spell(Math.floor(key / MAX_SITES)) || UNNAMED;
  });
  return { sites, heldBytes };
}
