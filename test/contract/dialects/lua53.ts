import type { Dialect } from '../dialect.ts';
import { dialect as lua54 } from './lua54.ts';

export const dialect: Dialect = {
  ...lua54,
  id: 'lua5.3',
  exceptions: {
    'lpeg and cjson': 'LPeg is written in C',
    'a call over several lines has the line of its parenthesis': 'in Lua 5.3 it has the line on which it starts',
    'a finalizer is timed': '__gc never runs',
    'a count past 32 bits does not wrap': 'integers have 32 bits, and 1 << 32 is 0',
    '64-bit integers come back exactly': 'integers have 32 bits',
  },
};
