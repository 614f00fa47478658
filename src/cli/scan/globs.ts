import { relative, sep } from 'node:path';
import { quote } from '../../support/text.js';
import { CliError } from '../terminal.js';
/** A test of paths with `/` between their parts. A pattern that starts with `!` takes back what it fits. */
export async function globTest(patterns: readonly string[]): Promise<(path: string) => boolean> {
  if (patterns.length === 0) return () => false;
  const { default: picomatch } = await import('picomatch');
  const tests = patterns.map((pattern) => {
    const bare = pattern.replace(/^!?(?:\.?\/)?|\/$/g, '');
    if (bare === '') throw new CliError(`the pattern ${quote(pattern)} names nothing`);
    return { fits: picomatch(bare, { dot: true }), isNegative: pattern.startsWith('!') };
  });
  return (path) => tests.findLast(({ fits }) => fits(path))?.isNegative === false;
}

export function relativePath(from: string, to: string): string {
  return relative(from, to).replaceAll(sep, '/');
}
