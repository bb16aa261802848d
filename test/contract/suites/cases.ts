import { readFileSync } from 'node:fs';
import { expect } from 'vitest';
import type { Job } from '../../helpers/service.ts';
import type { Context } from '../context.ts';

const CASES = ['cases.jsonl', 'cases-stock.jsonl']
  .flatMap((file) =>
    readFileSync(new URL(`../../fixtures/${file}`, import.meta.url), 'utf8')
      .trim()
      .split('\n'),
  )
  .map((line) => JSON.parse(line));

export function cases(context: Context): void {
  const { dialect } = context;
  const own = CASES.filter(({ request }) => [dialect.cases, dialect.id].includes(request.language));
  for (const { name, request, expect: wanted } of own) {
    const source = dialect.caseSources?.[name] ?? request.source;
    context.test(name, async () => {
      const answer = await context.service.send<Job>('POST', '/v1/jobs', { ...request, source, language: dialect.id });
      const job = answer.body;
      expect(answer.status).toBe(200);
      expect(wanted.status, job.error?.message).toContain(job.status);
      for (const field of ['result', 'stdout', 'exitCode'] as const) {
        if (field in wanted) expect(job[field]).toEqual(wanted[field]);
      }
      if ('line' in wanted) expect(job.error?.line).toBe(wanted.line);
      if ('message' in wanted) expect(job.error?.message).toMatch(new RegExp(wanted.message));
      if ('body' in wanted) expect(answer.text).toContain(wanted.body);
      await context.checkAccounts(job);
    });
  }
}
