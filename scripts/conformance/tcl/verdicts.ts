// Reads what tcltest prints, and compares a run in the sandbox with one in tclsh.

/** The arguments that make tcltest print all that is read here. */
export const VERBOSE = ['-verbose', 'start pass skip error body'];

export type Verdict = { outcome: 'passed' } | { outcome: 'skipped' | 'failed'; why: string };

/** By the test's name. A few names are used twice, and then the later ones are numbered. */
export function readVerdicts(output: string): Map<string, Verdict> {
  const verdicts = new Map<string, Verdict>();
  const add = (name: string, verdict: Verdict): void => {
    let key = name;
    for (let count = 2; verdicts.has(key); count++) key = `${name} (${count})`;
    verdicts.set(key, verdict);
  };
  const pattern = /\+{4} (.+) PASSED$|\+{4} (.+?) SKIPPED: (.*)$|^={4} (\S+) ([\s\S]*?)^={4} \4 FAILED$/gm;
  for (const [, passed, skipped, constraint = '', failed = '', report = ''] of output.matchAll(pattern)) {
    if (passed !== undefined) add(passed, { outcome: 'passed' });
    else if (skipped !== undefined) add(skipped, { outcome: 'skipped', why: constraint });
    else add(failed, { outcome: 'failed', why: report });
  }
  return verdicts;
}

/** A test needs the host only if the sandbox said so, or tcltest skipped it for want of processes. */
const HOST_NEEDS: [need: string, refusal: RegExp][] = [
  ['processes', /the sandbox has no processes|^(exec|stdio|testWithLimit)$/],
  ['sockets or pipes', /the sandbox has no (network|pipes)/],
  ['host files', /the sandbox (has only the job's files|writes only in)/],
];

export function hostNeed(why: string): string | undefined {
  return HOST_NEEDS.find(([, refusal]) => refusal.test(why))?.[0];
}

export class Tally {
  /** Tests that pass in tclsh. Each of them is counted once more below. */
  inTclsh = 0;
  passed = 0;
  readonly excluded = new Map<string, number>();
  readonly failed: string[] = [];

  add(inTclsh: ReadonlyMap<string, Verdict>, inSandbox: ReadonlyMap<string, Verdict>): void {
    for (const [name, reference] of inTclsh) {
      if (reference.outcome !== 'passed') continue;
      this.inTclsh++;
      const verdict = inSandbox.get(name);
      const need = verdict === undefined || verdict.outcome === 'passed' ? undefined : hostNeed(verdict.why);
      if (verdict?.outcome === 'passed') this.passed++;
      else if (need === undefined) this.failed.push(name);
      else this.excluded.set(need, (this.excluded.get(need) ?? 0) + 1);
    }
  }

  /** Of the tests that pass in tclsh and need no host. */
  get passedShare(): number {
    return this.passed / (this.passed + this.failed.length);
  }
}
