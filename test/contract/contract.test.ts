// One suite for every language, over HTTP with real workers; images are tried in sandboxes on this thread.
// `-t lua5.4` runs one language's.
import { describe, expect, test } from 'vitest';
import { LANGUAGES } from '../../sandboxes/registry.ts';
import { Context } from './context.ts';
import type { Dialect } from './dialect.ts';
import { cases } from './suites/cases.ts';
import { controls } from './suites/controls.ts';
import { detectors } from './suites/detectors.ts';
import { dumps } from './suites/dumps.ts';
import { images } from './suites/images.ts';
import { isolation } from './suites/isolation.ts';
import { kept } from './suites/kept.ts';
import { limits } from './suites/limits.ts';
import { live } from './suites/live.ts';
import { profiles } from './suites/profiles.ts';
import { scripts } from './suites/scripts.ts';

const dialects = Object.values(import.meta.glob<Dialect>('./dialects/*.ts', { eager: true, import: 'dialect' }));

test('every language has a dialect', () => {
  expect(dialects.map(({ id }) => id).sort()).toEqual(LANGUAGES.map(({ id }) => id).sort());
});

for (const dialect of dialects) {
  describe(dialect.id, () => {
    const context = new Context(dialect);
    for (const suite of [cases, scripts, limits, isolation, dumps, profiles, controls, detectors, live, images, kept]) {
      describe(suite.name, () => suite(context));
    }
    test('each exception names a test', () => expect(context.unknownExceptions()).toEqual([]));
  });
}
