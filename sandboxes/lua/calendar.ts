// The C library's calendar, in UTC and the "C" locale, for `os.time` and `os.date`.

/** A `struct tm`, but with the whole year. `month` and `yearDay` count from 0, and `weekDay` from Sunday. */
export interface CivilTime {
  year: number;
  month: number;
  day: number;
  hour: number;
  minute: number;
  second: number;
  weekDay: number;
  yearDay: number;
}

/** The calendar repeats every 400 years, weekdays too. That takes `Date` to any year that C can hold. */
const ERA_YEARS = 400;
const ERA_SECONDS = 146_097n * 86_400n;
const DAY_MS = 86_400_000;

export function toCivil(seconds: bigint): CivilTime {
  const date = new Date(Number(seconds % ERA_SECONDS) * 1000);
  const year = date.getUTCFullYear();
  return {
    year: year + ERA_YEARS * Number(seconds / ERA_SECONDS),
    month: date.getUTCMonth(),
    day: date.getUTCDate(),
    hour: date.getUTCHours(),
    minute: date.getUTCMinutes(),
    second: date.getUTCSeconds(),
    weekDay: date.getUTCDay(),
    yearDay: Math.floor((date.getTime() - Date.UTC(year, 0)) / DAY_MS),
  };
}

/** Any field may be out of its range, as for `mktime`. */
export function toSeconds({ year, month, day, hour, minute, second }: Omit<CivilTime, 'weekDay' | 'yearDay'>): bigint {
  const years = year + Math.trunc(month / 12);
  const eras = Math.floor((years - 2000) / ERA_YEARS);
  const monthStart = Date.UTC(years - eras * ERA_YEARS, month % 12) / 1000;
  return BigInt(eras) * ERA_SECONDS + BigInt(monthStart + (day - 1) * 86_400 + hour * 3600 + minute * 60 + second);
}

const DAYS = 'Sunday Monday Tuesday Wednesday Thursday Friday Saturday'.split(' ');
const MONTHS = 'January February March April May June July August September October November December'.split(' ');
const COMPOSITES: Record<string, string> = {
  c: '%a %b %e %H:%M:%S %Y',
  D: '%m/%d/%y',
  F: '%Y-%m-%d',
  h: '%b',
  n: '\n',
  r: '%I:%M:%S %p',
  R: '%H:%M',
  t: '\t',
  T: '%H:%M:%S',
  x: '%m/%d/%y',
  X: '%H:%M:%S',
  z: '+0000',
  Z: 'UTC',
};

const pad = (value: number, width = 2, filler = '0'): string => String(value).padStart(width, filler);
const ofCentury = (year: number): string => pad(((year % 100) + 100) % 100);
const daysSinceMonday = ({ weekDay }: CivilTime): number => (weekDay + 6) % 7;
/** An ISO 8601 week belongs to the year of its Thursday. */
const thursday = (time: CivilTime): CivilTime =>
  toCivil(toSeconds({ ...time, day: time.day + 3 - daysSinceMonday(time) }));

const FIELDS: Record<string, (time: CivilTime) => string | number | undefined> = {
  a: ({ weekDay }) => DAYS[weekDay]?.slice(0, 3),
  A: ({ weekDay }) => DAYS[weekDay],
  b: ({ month }) => MONTHS[month]?.slice(0, 3),
  B: ({ month }) => MONTHS[month],
  C: ({ year }) => pad(Math.floor(year / 100)),
  d: ({ day }) => pad(day),
  e: ({ day }) => pad(day, 2, ' '),
  g: (time) => ofCentury(thursday(time).year),
  G: (time) => thursday(time).year,
  H: ({ hour }) => pad(hour),
  I: ({ hour }) => pad(hour % 12 || 12),
  j: ({ yearDay }) => pad(yearDay + 1, 3),
  k: ({ hour }) => pad(hour, 2, ' '),
  l: ({ hour }) => pad(hour % 12 || 12, 2, ' '),
  m: ({ month }) => pad(month + 1),
  M: ({ minute }) => pad(minute),
  p: ({ hour }) => (hour < 12 ? 'AM' : 'PM'),
  P: ({ hour }) => (hour < 12 ? 'am' : 'pm'),
  s: (time) => String(toSeconds(time)),
  S: ({ second }) => pad(second),
  u: ({ weekDay }) => weekDay || 7,
  U: ({ yearDay, weekDay }) => pad(Math.floor((yearDay + 7 - weekDay) / 7)),
  V: (time) => pad(Math.floor(thursday(time).yearDay / 7) + 1),
  w: ({ weekDay }) => weekDay,
  W: (time) => pad(Math.floor((time.yearDay + 7 - daysSinceMonday(time)) / 7)),
  y: ({ year }) => ofCentury(year),
  Y: ({ year }) => year,
  '%': () => '%',
};

/** The conversions of C99, and those of glibc, which Lua 5.1 lets through. Any other stands for itself. */
export function strftime(format: string, time: CivilTime): string {
  return format.replace(/%[EO]?(.)/g, (whole, letter: string) => {
    const composite = COMPOSITES[letter];
    return composite === undefined ? String(FIELDS[letter]?.(time) ?? whole) : strftime(composite, time);
  });
}
