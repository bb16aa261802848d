// ISO 8601 times. `toISOString` takes a microsecond, and a job needs three, nearly always of the same second.

let secondMs = Number.NaN;
let secondText = '';

export function isoTime(ms = Date.now()): string {
  const fraction = ms % 1000;
  if (ms - fraction !== secondMs) {
    secondMs = ms - fraction;
    secondText = new Date(secondMs).toISOString().slice(0, -4);
  }
  return `${secondText}${String(fraction).padStart(3, '0')}Z`;
}
