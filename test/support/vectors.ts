import { readFileSync } from 'node:fs';

/** The recorded cases in one file of test/versions/vectors. */
export function readVectors(name) {
  return readFileSync(new URL(`../versions/vectors/${name}.jsonl`, import.meta.url), 'utf8')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
}
