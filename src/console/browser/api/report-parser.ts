import { endOfString } from './json-text.ts';

/**
 * Parses a report a chunk at a time, so that no single `JSON.parse` holds the page up. A report is an object whose
 * arrays are tables of objects, and come after its other members.
 */
export class ReportParser {
  /** The object so far, with every table empty. */
  #outline = '';
  readonly #tables = new Map<string, unknown[]>();
  /** The table that is being read, if any. */
  #rows: unknown[] | null = null;
  /** What has come but is not yet in the outline or a table, and how much of it has been scanned. */
  #pending = '';
  #scanned = 0;
  #depth = 0;
  #lastName = '';

  rowCount(table: string): number {
    return this.#tables.get(table)?.length ?? 0;
  }

  push(chunk: string): void {
    const text = this.#pending + chunk;
    let taken = 0;
    let lastRowEnd = 0;
    const takeRows = (): void => {
      if (lastRowEnd <= taken) return;
      for (const row of JSON.parse(`[${text.slice(taken, lastRowEnd).replace(/^\s*,/, '')}]`)) this.#rows?.push(row);
      taken = lastRowEnd;
    };
    let at = this.#scanned;
    for (; at < text.length; at++) {
      const char = text[at];
      if (char === '"') {
        const end = endOfString(text, at);
        if (end < 0) break;
        if (this.#depth === 1) this.#lastName = text.slice(at + 1, end - 1);
        at = end - 1;
      } else if (char === '{' || char === '[') {
        if (++this.#depth !== 2 || char === '{') continue;
        this.#outline += `${text.slice(taken, at)}[]`;
        this.#rows = [];
        this.#tables.set(this.#lastName, this.#rows);
        taken = at + 1;
      } else if (char === '}' || char === ']') {
        this.#depth--;
        if (this.#rows === null) continue;
        if (this.#depth === 2) lastRowEnd = at + 1;
        if (this.#depth !== 1) continue;
        takeRows();
        this.#rows = null;
        taken = at + 1;
      }
    }
    takeRows();
    this.#pending = text.slice(taken);
    this.#scanned = at - taken;
  }

  /** The report, with the rows that have come. Throws unless its text is whole or stops within or after a table. */
  report(): unknown {
    const rest = this.#depth === 0 ? this.#pending : '}';
    return { ...JSON.parse(this.#outline + rest), ...Object.fromEntries(this.#tables) };
  }
}
