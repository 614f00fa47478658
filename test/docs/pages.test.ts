import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { commandsPage } from '../../scripts/reference/commands.js';
import { routesPage } from '../../scripts/reference/routes.js';
import { PAGES, proseOf } from './pages.js';

/** As GitHub makes them. */
const anchorsIn = (path) =>
  [...proseOf(path).matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\d _-]/gu, '')
      .replaceAll(' ', '-'),
  );

// The pages are made from the build in dist.
it.for([
  ['commands', commandsPage],
  ['routes', routesPage],
])('has a list of %s that is current; if not, run "npm run reference"', async ([name, page]) => {
  expect(readFileSync(`docs/reference/${name}.md`, 'utf8')).toBe(await page());
});

it('has no link to a file or a heading that is not there', () => {
  const links = PAGES.flatMap((page) =>
    [
      ...proseOf(page)
        .replace(/`[^`\n]*`/g, 'code')
        .matchAll(/]\((?!\w+:)([^)#\s]*)(?:#([^)]*))?\)/g),
    ].map(([, file, anchor]) => ({
      page,
      target: file ? join(dirname(page), file) : page,
      anchor,
    })),
  );
  expect(links.length).toBeGreaterThan(100);
  const isBroken = ({ target, anchor }) =>
    !existsSync(target) || (anchor !== undefined && !anchorsIn(target).includes(anchor));
  expect(links.filter(isBroken)).toEqual([]);
});

it('has no page outside the reference that takes over ten minutes, at 200 words a minute', () => {
  const wordsIn = (page) => readFileSync(page, 'utf8').match(/\S*\w\S*/g).length;
  const pages = PAGES.filter((page) => !page.startsWith('docs/reference/'));
  expect(pages.filter((page) => wordsIn(page) > 2000)).toEqual([]);
});

it("lists every page in the README's table", () => {
  const readme = readFileSync('README.md', 'utf8');
  const pages = PAGES.filter((page) => page.startsWith('docs/'));
  expect(pages.filter((page) => !readme.includes(`](${page})`))).toEqual([]);
});
