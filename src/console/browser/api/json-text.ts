// Works on JSON as text, because `JSON.parse` rounds integers above 2^53. The text must be valid JSON.

/** The index after the string that opens at `start`, or -1 if the text ends first. */
export function endOfString(text: string, start: number): number {
  for (let at = start + 1; at < text.length; at++) {
    if (text[at] === '\\') at++;
    else if (text[at] === '"') return at + 1;
  }
  return -1;
}

/** Strings, numbers, literals and punctuation, each as its start and end. */
function* tokens(text: string): Generator<[number, number]> {
  const token = /[{}[\],:"]|[^\s{}[\],:"]+/g;
  for (let match = token.exec(text); match !== null; match = token.exec(text)) {
    if (match[0] === '"') token.lastIndex = Math.max(endOfString(text, match.index), token.lastIndex);
    yield [match.index, token.lastIndex];
  }
}

/** The text of one member of an object, or null if it has none of that name. */
export function memberText(objectText: string, name: string): string | null {
  const wanted = JSON.stringify(name);
  let depth = 0;
  let previous = '';
  let valueStart = -1;
  for (const [start, end] of tokens(objectText)) {
    const token = objectText.slice(start, end);
    if (depth === 1) {
      if (token === ':' && previous === wanted) valueStart = end;
      if (valueStart >= 0 && (token === ',' || token === '}')) return objectText.slice(valueStart, start).trim();
    }
    if (token === '{' || token === '[') depth++;
    if (token === '}' || token === ']') depth--;
    previous = token;
  }
  return null;
}

/** Lays JSON out as `JSON.stringify` does with two spaces. It stops once it has more than `maxChars`. */
export function indentJson(text: string, maxChars = Number.POSITIVE_INFINITY): string {
  let indented = '';
  let depth = 0;
  let previous = '';
  for (const [start, end] of tokens(text)) {
    const token = text.slice(start, end);
    const opened = previous === '{' || previous === '[';
    const closes = token === '}' || token === ']';
    if (opened) depth++;
    if (closes) depth--;
    if (opened !== closes || previous === ',') indented += `\n${'  '.repeat(depth)}`;
    indented += token === ':' ? ': ' : token;
    previous = token;
    if (indented.length > maxChars) break;
  }
  return indented;
}
