// Finds what a misspelt name may have meant.

const MAX_TYPO_EDITS = 2;

function isWithin(edits: number, first: string, second: string): boolean {
  if (first === second) return true;
  const [firstRest, secondRest] = [first.slice(1), second.slice(1)];
  if (Math.abs(first.length - second.length) > edits) return false;
  if (first[0] === second[0]) return isWithin(edits, firstRest, secondRest);
  const left = edits - 1;
  return (
    left >= 0 &&
    (isWithin(left, firstRest, secondRest) || isWithin(left, firstRest, second) || isWithin(left, first, secondRest))
  );
}

/** A sentence to append, if `given` looks like a slip for one of `known`; otherwise nothing. */
export function suggest(given: string, known: readonly string[]): string {
  for (let edits = 1; edits <= MAX_TYPO_EDITS; edits++) {
    const near = known.find((name) => isWithin(edits, given, name));
    if (near !== undefined) return ` Did you mean ${near}?`;
  }
  return '';
}
