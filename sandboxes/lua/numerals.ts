// Numbers as C's `printf` writes them. JavaScript rounds a tie up, where C rounds it to even.

const SPECIFICATION = /^%([-+ #0]*)(\d*)(?:\.(\d*))?(.)$/;
const LUA_FLOAT_DIGITS = 14;

/** Whether `magnitude` lies exactly halfway between two numbers of so many decimals, which may be negative. */
function isTie(magnitude: number, decimals: number): boolean {
  if (decimals >= 0) return (magnitude * 2 ** (decimals + 1)) % 2 === 1;
  const unit = 10n ** BigInt(-decimals);
  return Number.isInteger(magnitude) && 2n * (BigInt(magnitude) % unit) === unit;
}

/** `digits` less its closing 5, if what is left is even. */
function evenBelow(digits: string): string | null {
  const below = digits.replace(/\.?5$/, '');
  return /[02468]$/.test(below) ? below : null;
}

function fixed(magnitude: number, decimals: number): string {
  if (magnitude >= 1e21) return `${BigInt(magnitude)}${(0).toFixed(decimals).slice(1)}`;
  return (isTie(magnitude, decimals) && evenBelow(magnitude.toFixed(decimals + 1))) || magnitude.toFixed(decimals);
}

function scientific(magnitude: number, decimals: number): [mantissa: string, exponent: number] {
  const split = (count: number): [string, number] => {
    const text = magnitude.toExponential(count);
    const at = text.indexOf('e');
    return [text.slice(0, at), Number(text.slice(at + 1))];
  };
  const [digits, exponent] = split(decimals + 1);
  const below = digits.endsWith('5') && isTie(magnitude, decimals - exponent) && evenBelow(digits);
  return below ? [below, exponent] : split(decimals);
}

const suffix = (exponent: number): string =>
  `e${exponent < 0 ? '-' : '+'}${String(Math.abs(exponent)).padStart(2, '0')}`;
const withPoint = (digits: string): string => (digits.includes('.') ? digits : `${digits}.`);
const trimmed = (digits: string): string => (digits.includes('.') ? digits.replace(/\.?0*$/, '') : digits);

/** `%g`. */
function general(magnitude: number, significant: number, finish: (digits: string) => string): string {
  const [mantissa, exponent] = scientific(magnitude, significant - 1);
  if (exponent < -4 || exponent >= significant) return finish(mantissa) + suffix(exponent);
  const digits = mantissa.replace('.', '');
  if (exponent < 0) return finish(`0.${'0'.repeat(-exponent - 1)}${digits}`);
  return finish(`${digits.slice(0, exponent + 1)}.${digits.slice(exponent + 1)}`);
}

function floatDigits(letter: string, magnitude: number, precision: number, alternate: boolean): string {
  if (!Number.isFinite(magnitude)) return Number.isNaN(magnitude) ? 'nan' : 'inf';
  if (letter === 'g') return general(magnitude, precision || 1, alternate ? withPoint : trimmed);
  const finish = alternate ? withPoint : String;
  if (letter === 'f') return finish(fixed(magnitude, precision));
  const [mantissa, exponent] = scientific(magnitude, precision);
  return finish(mantissa) + suffix(exponent);
}

const isNegative = (value: number): boolean => value < 0 || Object.is(value, -0);

/** One conversion of `%d %i %u %o %x %X %e %E %f %g %G`, which `string.format` has checked. Integers have 32 bits. */
export function sprintf(format: string, value: number): string {
  if (format === '%d') return String(value);
  const [, flags = '', width = '', precision, letter = 'd'] = SPECIFICATION.exec(format) ?? [];
  const lower = letter.toLowerCase();
  const alternate = flags.includes('#');
  let prefix = isNegative(value) ? '-' : flags.includes('+') ? '+' : flags.includes(' ') ? ' ' : '';
  let digits: string;
  let padsWithZeros = flags.includes('0');
  if ('efg'.includes(lower)) {
    digits = floatDigits(lower, Math.abs(value), Number(precision ?? 6), alternate);
    padsWithZeros &&= Number.isFinite(value);
  } else {
    const signed = 'di'.includes(lower);
    digits = (signed ? Math.abs(value) : value >>> 0).toString(lower === 'x' ? 16 : lower === 'o' ? 8 : 10);
    if (precision !== undefined) digits = (value === 0 ? '' : digits).padStart(Number(precision), '0');
    if (!signed) prefix = alternate && lower === 'x' && value !== 0 ? '0x' : '';
    if (alternate && lower === 'o' && !digits.startsWith('0')) digits = `0${digits}`;
    padsWithZeros &&= precision === undefined;
  }
  const columns = Number(width);
  let text: string;
  if (flags.includes('-')) text = (prefix + digits).padEnd(columns);
  else if (padsWithZeros) text = prefix + digits.padStart(columns - prefix.length, '0');
  else text = (prefix + digits).padStart(columns);
  return letter === lower ? text : text.toUpperCase();
}

/** As `tostring` shows a float, which never looks like an integer. */
export function floatToText(value: number): string {
  const magnitude = Math.abs(value);
  const isSmallInteger = Number.isInteger(value) && magnitude < 10 ** LUA_FLOAT_DIGITS;
  const digits = isSmallInteger ? String(magnitude) : floatDigits('g', magnitude, LUA_FLOAT_DIGITS, false);
  return `${isNegative(value) ? '-' : ''}${digits}${/^\d+$/.test(digits) ? '.0' : ''}`;
}
