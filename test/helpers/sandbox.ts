import { openReports } from '../../sandboxes/allocator/reports/open.ts';
import type { Dump } from '../../sandboxes/allocator/types.ts';
import type { Outcome } from '../../sandboxes/types.ts';

export * from '../../scripts/sandbox.ts';

export const dumpOf = (outcome: Outcome): Dump => openReports(outcome.reports).dump as Dump;
