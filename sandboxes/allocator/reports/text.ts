// The text formats: those of Tcl 8.6's `memory` command, and MEMWATCH's for leaks. Each ends in a newline.
import type { Block, LeakedBlock, Leaks, MemoryInfo, TraceEvent } from '../types.ts';

const INFO_LINES: [label: string, key: keyof MemoryInfo][] = [
  ['total mallocs', 'totalMallocs'],
  ['total frees', 'totalFrees'],
  ['current packets allocated', 'currentPackets'],
  ['current bytes allocated', 'currentBytes'],
  ['maximum packets allocated', 'maximumPackets'],
  ['maximum bytes allocated', 'maximumBytes'],
];

const hex = (value: number, width = 0): string => value.toString(16).padStart(width);

/** Names and tags are the user's: a control character in one must not start a line or steer a terminal. */
export function plain(text: string): string {
  return text.replace(/[\p{Cc}\u2028\u2029]/gu, (character) => `\\u${hex(character.charCodeAt(0)).padStart(4, '0')}`);
}

export function formatInfo(info: MemoryInfo): string {
  return INFO_LINES.map(([label, key]) => `${label.padEnd(25)} ${String(info[key]).padStart(10)}\n`).join('');
}

export function formatBlock({ start, end, size, file, line, tag }: Omit<Block, 'serial' | 'kind'>): string {
  return `${hex(start, 8)} - ${hex(end, 8)}  ${String(size).padStart(7)} @ ${plain(file)} ${line} ${plain(tag ?? '')}\n`;
}

export function formatObject({ start, file, line }: Pick<Block, 'start' | 'file' | 'line'>): string {
  return `key = 0x${hex(start)}, objPtr = 0x${hex(start)}, file = ${plain(file)}, line = ${line}\n`;
}

export function formatTraceEvent({ op, address, size, file, line }: TraceEvent): string {
  return `${op} ${hex(address)} ${size} ${plain(file)} ${line}\n`;
}

export function formatLeak({ serial, file, line, size, start, firstBytes }: LeakedBlock): string {
  const bytes = Buffer.from(firstBytes, 'hex');
  let digits = '';
  let characters = '';
  for (let index = 0; index < 16; index++) {
    const byte = bytes[index];
    digits += byte === undefined ? '.. ' : `${hex(byte).padStart(2, '0').toUpperCase()} `;
    characters += byte !== undefined && byte >= 32 && byte < 127 ? String.fromCharCode(byte) : '.';
  }
  return `unfreed: <${serial}> ${plain(file)}(${line}), ${size} bytes at 0x${hex(start)}  \t{${digits}${characters}}\n`;
}

export function formatLeakTotals(leaks: Omit<Leaks, 'unfreed' | 'truncated'>): string {
  return (
    'Memory usage statistics (global):\n' +
    ` N)umber of allocations made: ${leaks.allocations}\n` +
    ` L)argest memory usage      : ${leaks.largestBytes}\n` +
    ` T)otal of all alloc() calls: ${leaks.totalBytes}\n` +
    ` U)nfreed bytes totals      : ${leaks.unfreedBytes}\n`
  );
}
