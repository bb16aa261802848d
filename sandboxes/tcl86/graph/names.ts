// How paths are written, and how names that a script makes up are folded: `::conn1`, `::conn2`, … are `::conn*`.
import type { GraphBuilder } from '../../graph/walker.ts';

/** More names than this with one pattern are a family. */
const MAX_APART = 16;
/** As above, for names that have nothing in common. */
const MAX_UNRELATED = 64;
/** Each takes one of the graph's steps. */
const MAX_FAMILIES = 160;

export const inNamespace = (owner: string, name: string): string =>
  owner.endsWith('::') ? owner + name : `${owner}::${name}`;

/** For what has no qualified name, and may belong to a coroutine or a child interpreter. */
export const within = (owner: string, name: string): string => (owner === '' ? name : `${owner}: ${name}`);

/** Up to a counter or a hexadecimal id, or else up to the last separator. */
export function patternOf(name: string): string {
  const [stem = ''] = /^(\D*[_.:,#-])(?=[a-f]*\d)|^\D*(?=\d)|^.*[_.:,#-]/.exec(name) ?? [];
  return `${stem}*`;
}

export interface Naming {
  name(key: number): string;
  spell(owner: string, name: string): string;
  /** The default is `patternOf` the name. */
  pattern?(key: number): string;
  /** In place of `MAX_APART`. */
  maxApart?: number;
}

export class Families {
  private readonly graph: GraphBuilder;
  private count = 0;

  constructor(graph: GraphBuilder) {
    this.graph = graph;
  }

  /** Answers a function that gives the step for each of one owner's members, by their keys, and the step of a loner. */
  define({
    name,
    spell,
    pattern = (key) => patternOf(name(key)),
    maxApart = MAX_APART,
  }: Naming): [(keys: number[]) => number[], number] {
    const stepFor = (all: string, foldsAbove: number): number =>
      this.graph.defineStep({ name, spell, spellAll: (owner) => spell(owner, all), foldsAbove });
    const loner = stepFor('*', MAX_UNRELATED);
    const steps = new Map<string, number>();
    const stepOf = (all: string, members: number): number => {
      if (members <= (all === '*' ? MAX_UNRELATED : maxApart)) return loner;
      if (!steps.has(all) && this.count++ < MAX_FAMILIES) steps.set(all, stepFor(all, maxApart));
      return steps.get(all) ?? loner;
    };
    const stepsOf = (keys: number[]): number[] => {
      if (keys.length <= maxApart) return keys.map(() => loner);
      const families = new Map<string, { all: string; members: number }>();
      const familyOf = keys.map((key) => {
        this.graph.spend();
        const all = pattern(key);
        const family = families.get(all) ?? { all, members: 0 };
        if (family.members++ === 0) families.set(all, family);
        return family;
      });
      return familyOf.map(({ all, members }) => stepOf(all, members));
    };
    return [stepsOf, loner];
  }
}
