// For the few objects that every job writes out. `JSON.stringify` spends most of its time on the names of fields, so
// those are written ahead, with these for their values. Tests hold each writer to `JSON.stringify`.

const NEEDS_NO_ESCAPE = /^[ !#-[\]-~]*$/;

export function stringJson(text: string): string {
  return text.length < 64 && NEEDS_NO_ESCAPE.test(text) ? `"${text}"` : JSON.stringify(text);
}

const BELOW_ONE = Array.from({ length: 1000 }, (_, thousandths) => `${thousandths / 1000}`);

/** For a time that is rounded to the microsecond. V8 is slow to write a fraction. */
export function msJson(ms: number): string {
  const thousandths = Math.round(ms * 1000);
  return ms >= 0 && ms < 1 && thousandths / 1000 === ms ? (BELOW_ONE[thousandths] as string) : `${ms}`;
}

/** For a list that is nearly always empty. */
export function listJson(list: readonly unknown[]): string {
  return list.length === 0 ? '[]' : JSON.stringify(list);
}
