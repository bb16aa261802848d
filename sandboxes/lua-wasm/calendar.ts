// The imports behind `os.time` and `os.date`. glue/system.c is the other end.
import type { Layout } from '../allocator/layout.ts';
import { type CivilTime, strftime, toCivil, toSeconds } from '../lua/calendar.ts';
import type { Job } from '../runtime/job.ts';
import { bytesAt, readCText } from '../wasm/bytes.ts';
import type { Offsets } from './offsets.ts';

const FIELDS = ['second', 'minute', 'hour', 'day', 'month', 'year', 'weekDay', 'yearDay'] as const;
/** Where the year of a `struct tm` counts from. */
const FIRST_YEAR = 1900;
const STEPS_PER_DATE = 256;

export function calendarImports(layout: Layout, offsets: Offsets, job: () => Job): WebAssembly.ModuleImports {
  function readTime(at: number): CivilTime {
    job().charge(STEPS_PER_DATE);
    const time = {} as CivilTime;
    for (const name of FIELDS) time[name] = layout.view.getInt32(at + offsets[name], true);
    time.year += FIRST_YEAR;
    return time;
  }

  /** False, and nothing is written, if the year does not fit. */
  function writeTime(at: number, time: CivilTime): boolean {
    job().charge(STEPS_PER_DATE);
    const year = time.year - FIRST_YEAR;
    if (year !== (year | 0)) return false;
    for (const name of FIELDS) layout.view.setInt32(at + offsets[name], name === 'year' ? year : time[name], true);
    return true;
  }

  return {
    now: (): number => job().nowSeconds(),

    toCivil: (seconds: bigint, at: number): boolean => writeTime(at, toCivil(seconds)),

    toSeconds(at: number, into: number): boolean {
      const seconds = toSeconds(readTime(at));
      layout.view.setBigInt64(into, seconds, true);
      return writeTime(at, toCivil(seconds));
    },

    /** Lua asks for one conversion at a time. */
    formatTime(into: number, room: number, format: number, at: number): number {
      const text = Buffer.from(strftime(readCText(layout, format, 4), readTime(at)));
      return text.copy(bytesAt(layout, into, room));
    },
  };
}
