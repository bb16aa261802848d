// Tables of figures as text.
import { plain } from '../../sandboxes/allocator/reports/text.ts';

/** Not with `toLocaleString`, which takes microseconds. */
export const grouped = (number: number): string => String(number).replace(/\B(?=(\d{3})+$)/g, ',');

export const signed = (number: number): string => `${number > 0 ? '+' : ''}${grouped(number)}`;

export const share = (part: number, whole: number): string => `${((100 * part) / (whole || 1)).toFixed(1)}%`;

/**
 * A row of a table whose columns have these widths. A negative width is that of a column of words, which are set to the
 * left. The cell after the last width is as long as it is.
 */
export function rowText(cells: readonly string[], widths: readonly number[]): string {
  const aligned = cells.map((cell, column) => {
    const width = widths[column] ?? 0;
    return width < 0 ? plain(cell).padEnd(-width) : plain(cell).padStart(width);
  });
  return `  ${aligned.join('  ')}\n`;
}

/** A table whose first `numberColumns` are set to the right. */
export function alignedLines(rows: readonly (readonly string[])[], numberColumns: number): string[] {
  const widths = (rows[0] ?? []).slice(0, -1).map((_, column) => {
    const width = rows.reduce((most, cells) => Math.max(most, cells[column]?.length ?? 0), 0);
    return column < numberColumns ? width : -width;
  });
  return rows.map((cells) => rowText(cells, widths));
}
