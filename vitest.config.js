import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

const common = {
  // The limits only catch a hang: no test asserts on speed.
  testTimeout: 90_000,
  hookTimeout: 120_000,
  // Loading the source anew for each file would take a quarter of the time.
  isolate: false,
};
const INTEROP = 'test/interop/**/*.test.ts';
/** Those that replace a module, and so need modules of their own. */
const MOCKING = 'test/**/*.mocked.test.ts';

export default defineConfig({
  test: {
    // Whole runs mostly wait for polls, so more workers than cores pay off.
    maxWorkers: Math.max(3, availableParallelism() - 1),
    projects: [
      { test: { ...common, name: 'unit', include: ['test/**/*.test.ts'], exclude: [INTEROP, MOCKING] } },
      { test: { ...common, name: 'mocked', include: [MOCKING], isolate: true } },
      { test: { ...common, name: 'interop', include: [INTEROP] } },
    ],
  },
});
