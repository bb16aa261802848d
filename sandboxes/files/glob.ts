// The patterns of `returnFiles`: `*` and `?` within a name, `[a-z]` and `[!a-z]`, `**` for any folders, and `{a,b}`.
// Matching never backtracks further than the last star, so its time is at most the product of the two lengths.

/** Braces multiply. Past this many alternatives, the rest of them stand for themselves. */
const MAX_ALTERNATIVES = 64;
const STAR = Symbol('star');
const TOKEN = /\[[!^]?\]?[^\]]*\]|\\.|./gsu;

type Pattern<Item> = (typeof STAR | ((item: Item) => boolean))[];

function matches<Item>(pattern: Pattern<Item>, items: readonly Item[]): boolean {
  let next = 0;
  let afterStar = -1;
  let starEnd = 0;
  for (let at = 0; at < items.length; ) {
    const test = pattern[next];
    if (test === STAR) {
      afterStar = ++next;
      starEnd = at;
    } else if (test?.(items[at] as Item)) {
      next++;
      at++;
    } else if (afterStar < 0) {
      return false;
    } else {
      next = afterStar;
      at = ++starEnd;
    }
  }
  return pattern.slice(next).every((test) => test === STAR);
}

function characterTest(token: string): Pattern<string>[number] {
  if (token === '*') return STAR;
  if (token === '?') return () => true;
  const [, negation, members] = /^\[([!^]?)(.+)\]$/su.exec(token) ?? [];
  if (members === undefined) return (character) => character === token.replace(/^\\(?=.)/su, '');
  const ranges = [...members.matchAll(/(.)(?:-(.))?/gsu)];
  return (character) =>
    ranges.some(([, low = '', high = low]) => low <= character && character <= high) === (negation === '');
}

function nameTest(name: string): Pattern<string>[number] {
  if (name === '**') return STAR;
  const pattern = (name.match(TOKEN) ?? []).map(characterTest);
  return (item) => matches(pattern, [...item]);
}

function expandBraces(glob: string): string[] {
  const pending = [glob];
  const expanded: string[] = [];
  for (let next = pending.pop(); next !== undefined; next = pending.pop()) {
    const group = /(?<!\\)\{([^{},]*,[^{}]*)\}/.exec(next);
    const choices = group?.[1]?.split(',') ?? [];
    if (group === null || expanded.length + pending.length + choices.length > MAX_ALTERNATIVES) {
      expanded.push(next);
    } else {
      const [before, after] = [next.slice(0, group.index), next.slice(group.index + group[0].length)];
      pending.push(...choices.map((choice) => before + choice + after));
    }
  }
  return expanded;
}

/** One test of a path's names for each alternative of the pattern. A pattern that ends in `/` takes all below it. */
export function compileGlob(glob: string): ((names: readonly string[]) => boolean)[] {
  return expandBraces(glob).map((each) => {
    const names = (each.endsWith('/') ? `${each}**` : each).split('/');
    const pattern = names.filter((name) => name !== '' && name !== '.').map(nameTest);
    return (path) => matches(pattern, path);
  });
}
