// `npm run check:installs`. These take minutes and the npm registry, so `npm test` leaves them out.
import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    root: fileURLToPath(new URL('../..', import.meta.url)),
    include: ['test/package/*.check.ts'],
    testTimeout: 120_000,
    hookTimeout: 1_200_000,
  },
});
