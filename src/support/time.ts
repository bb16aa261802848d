// ISO 8601 times. `toISOString` takes a microsecond, and a job needs three, nearly always of the same second.

const ENDINGS = Array.from({ length: 1000 }, (_, ms) => `${String(ms).padStart(3, '0')}Z`);
let secondMs = Number.NaN;
let secondText = '';

export function isoTime(ms = Date.now()): string {
  const fraction = ms - 1000 * Math.floor(ms / 1000);
  if (ms - fraction !== secondMs) {
    secondMs = ms - fraction;
    secondText = new Date(secondMs).toISOString().slice(0, -4);
  }
  return secondText + ENDINGS[fraction];
}
