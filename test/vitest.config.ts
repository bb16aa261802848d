import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    root: fileURLToPath(new URL('..', import.meta.url)),
    include: ['test/**/*.test.ts'],
    // No test asserts a speed; these only end one that hangs.
    testTimeout: 60_000,
    hookTimeout: 60_000,
  },
});
