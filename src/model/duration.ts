// Lengths of time as people write them: "5000", "2s", "1.5 min", "1h30m".

const UNITS: [names: RegExp, ms: number][] = [
  [/^(ms|msecs?|millis|milliseconds?)$/, 1],
  [/^(s|secs?|seconds?)$/, 1000],
  [/^(m|mins?|minutes?)$/, 60_000],
  [/^(h|hrs?|hours?)$/, 3_600_000],
  [/^(d|days?)$/, 86_400_000],
];

const MAX_CHARS = 64;
const TERM = /(\d+(?:\.\d+)?|\.\d+) *([a-z]+) */gy;

/** The nearest whole milliseconds, or null if `text` is not a length of time. A number with no unit is milliseconds. */
export function parseDuration(given: string): number | null {
  const text = given.trim().toLowerCase();
  if (text === '' || text.length > MAX_CHARS) return null;
  let ms = 0;
  const rest = (/^\d+$/.test(text) ? `${text}ms` : text).replace(TERM, (_, digits: string, unit: string) => {
    ms += Number(digits) * (UNITS.find(([names]) => names.test(unit))?.[1] ?? Number.NaN);
    return '';
  });
  return rest === '' && Number.isSafeInteger(Math.round(ms)) ? Math.round(ms) : null;
}
