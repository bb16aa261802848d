import { availableParallelism } from 'node:os';
import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    root: fileURLToPath(new URL('..', import.meta.url)),
    include: ['test/**/*.test.ts'],
    // Many tests only wait, for a lease or a child process, so even two cores have room for two files.
    maxWorkers: Math.max(availableParallelism() - 1, 2),
    // No test asserts a speed; these only end one that hangs.
    testTimeout: 60_000,
    hookTimeout: 60_000,
  },
});
