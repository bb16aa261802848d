// A test file as a row of sections, any of which can be left out. A section starts at an unindented line after an empty one.

/** What the sandbox refuses by design, and how a section's code shows that it needs that. */
const NEEDS: [need: string, evidence: RegExp][] = [
  ['bytecode', /\bstring\.dump\b/],
  ['a shell', /\b(os\.execute|io\.popen)\b/],
];

export interface LeftOut {
  sections: number;
  /** Without one, it is a failure. */
  need: string | undefined;
}

export class Sections {
  private readonly texts: string[];
  private readonly firstLines: number[] = [];
  /** By the section after one that was left out: the locals that went with it. */
  private readonly lost = new Map<number, { names: string[]; need: string | undefined }>();

  constructor(source: string) {
    this.texts = source.split(/(?<=\n[ \t]*\n)(?=\S)/);
    let line = 1;
    for (const text of this.texts) {
      this.firstLines.push(line);
      line += text.split('\n').length - 1;
    }
  }

  get count(): number {
    return this.texts.length;
  }

  /** Lines keep their numbers. */
  source(start = 0, end = 0): string {
    return this.texts
      .map((text, index) => (index >= start && index < end ? text.replace(/[^\n]/g, '') : text))
      .join('');
  }

  /** Leaves out the fewest sections around `line` without which the rest `compiles`. Null if there are none. */
  leaveOut(line: number, compiles: (source: string) => boolean): LeftOut | null {
    const failed = this.firstLines.findLastIndex((first) => first <= line);
    if (!this.texts[failed]?.trim()) return null;
    for (let sections = 1; sections <= this.count; sections++) {
      for (let start = Math.max(0, failed - sections + 1); start <= failed; start++) {
        const end = start + sections;
        if (!compiles(this.source(start, end))) continue;
        const code = this.texts.slice(start, end).join('');
        const need = NEEDS.find(([, evidence]) => evidence.test(code))?.[0] ?? this.inheritedNeed(start, code);
        this.lost.set(end, { names: Array.from(code.matchAll(/^local (\w+) =/gm), ([, name = '']) => name), need });
        for (let index = start; index < end; index++)
          this.texts[index] = this.texts[index]?.replace(/[^\n]/g, '') ?? '';
        return { sections, need };
      }
    }
    return null;
  }

  private inheritedNeed(start: number, code: string): string | undefined {
    const before = this.lost.get(start);
    return before?.names.some((name) => new RegExp(`\\b${name}\\b`).test(code)) ? before.need : undefined;
  }
}
