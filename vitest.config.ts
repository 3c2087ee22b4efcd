import { defineConfig } from 'vitest/config';

// Under this condition a package's exports point at its source, so tests need no build.
const conditions = ['anycurve-source', 'node'];

export default defineConfig({
  resolve: { conditions },
  ssr: { resolve: { conditions } },
  test: {
    include: ['{packages,apps}/*/test/**/*.test.ts', '{bench,checks,docs,testing}/test/**/*.test.ts'],
    setupFiles: ['testing/seed-properties.ts'],
    // The default leaves one core idle, which on two cores doubles the time.
    maxWorkers: '100%',
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
