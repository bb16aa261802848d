// What every part of the contract is given: one language, and a real service that runs it.
import { afterAll, beforeAll, expect, test } from 'vitest';
import { type Job, type Load, startService, type TestService } from '../helpers/service.ts';
import type { Dialect } from './dialect.ts';

export class Context {
  readonly dialect: Dialect;
  service!: TestService;
  readonly #named = new Set<string>();

  constructor(dialect: Dialect) {
    this.dialect = dialect;
    beforeAll(async () => {
      this.service = await startService({ languages: [dialect.id] });
    });
    afterAll(() => this.service?.close());
  }

  /** A test that the dialect lists as an exception must fail, so that the list stays true. */
  test(name: string, body: () => Promise<void>): void {
    this.#named.add(name);
    const reason = this.dialect.exceptions[name];
    if (reason === undefined) test(name, body);
    else test.fails(`not so, since ${reason}: ${name}`, body);
  }

  unknownExceptions(): string[] {
    return Object.keys(this.dialect.exceptions).filter((name) => !this.#named.has(name));
  }

  /** An array is the script's lines. The time limit is long, so that a busy machine changes no status. */
  request(source: string | string[], rest: { limits?: object; [field: string]: unknown } = {}): object {
    const limits = { timeMs: 50_000, ...rest.limits };
    return { language: this.dialect.id, source: [source].flat().join('\n'), ...rest, limits };
  }

  async run(...args: Parameters<Context['request']>): Promise<Job> {
    const job = await this.service.run(this.request(...args));
    await this.checkAccounts(job);
    return job;
  }

  /** What holds after any job at all. */
  async checkAccounts({ memory, limits }: Job): Promise<void> {
    expect(memory.maximumBytes).toBeLessThanOrEqual(limits.memoryBytes);
    expect(memory.currentBytes).toBeLessThanOrEqual(memory.maximumBytes);
    expect(memory.totalMallocs - memory.totalFrees).toBe(memory.currentPackets);
    expect((await this.service.get<Load>('/v1/memory')).reservedBytes).toBe(0);
  }

  async baselineBytes(): Promise<number> {
    const { languages } = await this.service.get<{ languages: { id: string; baselineBytes: number }[] }>(
      '/v1/languages',
    );
    return languages.find(({ id }) => id === this.dialect.id)?.baselineBytes ?? Number.NaN;
  }
}
