// The examples. Each script's comments say what to look for in its job.
import { type Dialect, dialectOf } from '../../code/syntax.ts';
import type { Draft } from '../draft.ts';
import callsLua from './calls.lua';
import callsTcl from './calls.tcl';
import fitsLua from './fits.lua';
import fitsTcl from './fits.tcl';
import guardLua from './guard.lua';
import guardTcl from './guard.tcl';
import leakLua from './leak.lua';
import leakTcl from './leak.tcl';
import limitLua from './limit.lua';
import limitTcl from './limit.tcl';
import liveLua from './live.lua';
import liveTcl from './live.tcl';
import slowLua from './slow.lua';
import slowTcl from './slow.tcl';

export interface Example extends Partial<Pick<Draft, 'texts' | 'flags'>> {
  title: string;
  sources: Record<Dialect, string>;
}

export const EXAMPLES: [Example, ...Example[]] = [
  { title: 'Fits its limit', sources: { lua: fitsLua, tcl: fitsTcl }, texts: { input: '{"n": 20000}' } },
  { title: 'Hits its limit', sources: { lua: limitLua, tcl: limitTcl }, texts: { 'limits.memoryBytes': '4 MiB' } },
  {
    title: 'Runs too long',
    sources: { lua: slowLua, tcl: slowTcl },
    texts: { 'limits.timeMs': '500' },
    flags: { stacks: true, profile: true },
  },
  { title: 'Leaks a block', sources: { lua: leakLua, tcl: leakTcl }, flags: { rawMemory: true, leaks: true } },
  { title: 'Breaks a guard', sources: { lua: guardLua, tcl: guardTcl }, flags: { rawMemory: true } },
  { title: 'Keeps going', sources: { lua: liveLua, tcl: liveTcl }, texts: { 'limits.timeMs': '30000' } },
  {
    title: 'Asks its caller',
    sources: { lua: callsLua, tcl: callsTcl },
    texts: { functions: 'price', 'limits.waitMs': '300000' },
  },
];

export function exampleDraft({ sources, texts = {}, flags = {} }: Example, language: string): Draft {
  return { language, source: sources[dialectOf(language)], texts, flags };
}

/** The example that a draft's script is, if it has not been edited. */
export function exampleIn({ source, language }: Draft): Example | undefined {
  return EXAMPLES.find(({ sources }) => sources[dialectOf(language)] === source);
}
