import { defineConfig } from 'vitest/config';

// Tests import the built code as `#src/…`: only tsc inlines the const enums that the hot loops switch on.
export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    server: { deps: { external: [/\/dist\//] } },
    testTimeout: 120_000,
    hookTimeout: 120_000,
    maxWorkers: 2,
  },
});
