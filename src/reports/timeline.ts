// Memory over time.
import { z } from 'zod';
import { report, usageFields } from './report.ts';

export const timeline = z
  .strictObject({ samples: z.array(z.strictObject({ ms: z.number(), ...usageFields })) })
  .meta({ id: 'Timeline' });

export const timelineReport = report({
  path: 'memory/timeline',
  operationId: 'getJobTimeline',
  summary: 'Read memory over time',
  answer: 'At most 500 samples, the peak among them.',
  json: timeline,
  part: 'timeline',
  read: (reports) => reports.timeline ?? [],
  toJson: (samples) => ({ fields: {}, tables: { samples } }),
});
