import { build } from 'vite';
import { expect, it } from 'vitest';

it.each(['client', 'versions'])(
  'stemma/%s bundles for browsers from its own code alone',
  async (entry) => {
    const { exports } = (await import('../../package.json')).default;
    const target = exports[`./${entry}`];
    const lib = { entry: target.browser ?? target.default, formats: ['es'] };
    const [{ output }] = await build({
      configFile: false,
      logLevel: 'silent',
      build: { lib, write: false },
    });
    const modules = output.flatMap(({ moduleIds }) => moduleIds);
    expect(modules.length).toBeGreaterThan(5);
    expect(modules.filter((id) => id.includes('node_modules') || !id.includes('/dist/'))).toEqual(
      [],
    );
  },
);
