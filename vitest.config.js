import { defineConfig } from 'vitest/config';

// Tests import the built code as `#src/…`: only tsc inlines the const enums that the hot loops switch on.
export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    globalSetup: 'test/support/setup.ts',
    server: { deps: { external: [/\/dist\//] } },
    testTimeout: 120_000,
    hookTimeout: 120_000,
    maxWorkers: 2,
    // A worker keeps what V8 has optimised from one file to the next. So a test must leave no state behind.
    isolate: false,
    unstubEnvs: true,
  },
});
