import { openReports } from '../../sandboxes/allocator/reports/open.ts';
import { openHolders } from '../../sandboxes/graph/packed.ts';
import type { Holder, Holders } from '../../sandboxes/graph/types.ts';

export function holdersOf(reports: Uint8Array): Holders {
  const { holders } = openReports(reports);
  if (holders === null) throw new Error('The reports have no holders');
  return openHolders(holders);
}

/** The holders, and all those inside them. */
export const flatten = (holders: Holder[]): Holder[] => holders.flatMap((each) => [each, ...flatten(each.holds)]);
