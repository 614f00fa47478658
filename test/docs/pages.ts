import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

const pagesIn = (folder) =>
  readdirSync(folder, { recursive: true })
    .filter((file) => file.endsWith('.md'))
    .map((file) => join(folder, file));

export const PAGES = ['README.md', 'CONTRIBUTING.md', ...pagesIn('docs'), ...pagesIn('packages')];

const BLOCK = /^```(\w*)\n(.*?)^```$/gms;
const FILE_NAME = /^(?:\/\/|#) ([\w@/.-]+\.\w+)\n/;

/** The fenced blocks of a page. One whose first line is a comment with only a path in it is that `file`. */
export const blocksOf = (path) =>
  [...readFileSync(path, 'utf8').matchAll(BLOCK)].map(([, language, code]) => ({
    language,
    code,
    file: FILE_NAME.exec(code)?.[1],
  }));

export const proseOf = (path) => readFileSync(path, 'utf8').replace(BLOCK, '');
