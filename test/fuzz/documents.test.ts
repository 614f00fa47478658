import { readdirSync, readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { StemmaError } from '../../src/core/errors.js';
import { equal } from '../../src/json/equal.js';
import { JsonError } from '../../src/json/errors.js';
import { parseJson } from '../../src/json/parse-json.js';
import { printJson, printPretty } from '../../src/json/print.js';
import { formatOfFile, readDocument } from '../../src/json/read.js';
import { apply, outputText, snapshotOf } from '../support/core.js';
import { ENCODINGS, fuzz, mutatedBytes, mutatedText, unlessRefused } from '../support/mutate.js';
import { JSON_SAMPLE, WORDS, YAML_SAMPLE } from './samples.js';

const DIRECTIVES = '"@extends" "@unset" "@Extend" "app" "child" "core/" "core/9" "core/2.0.0"';

const EXAMPLES = new URL('../../examples/', import.meta.url);

function examplesIn(format) {
  return readdirSync(EXAMPLES, { recursive: true })
    .filter((name) => /\.[a-z]+$/.test(name) && formatOfFile(name) === format)
    .map((name) => readFileSync(new URL(name, EXAMPLES), 'utf8'));
}

const SNAPSHOT = snapshotOf({
  'core/1.0.0': { app: { name: 'a' }, debug: true, http: { timeout: 30, retry: { count: 2 } } },
  'core/1.1.0': { '@extends': 'core/1.0.0', list: [1] },
  'core/2.0.0': null,
  'theme/1.0.0': { http: 'none', colour: 'red' },
  'app/1.0.0': { http: { timeout: 1 } },
  'child/1.0.0': { '@extends': 'app', http: { own: true }, nested: [{ '@extends': 'app' }] },
});

/** Whether the bytes get as far as a snapshot. */
async function saves(bytes, format) {
  const content = await unlessRefused(JsonError, () => readDocument(bytes, format));
  if (!content) return false;
  for (const text of [printJson(content), printPretty(content)]) {
    expect(equal(await readDocument(Buffer.from(text), 'json'), content), text).toBe(true);
  }

  const put = { op: 'put', platform: 'app', version: '1.0.0', content };
  const planned = await unlessRefused(StemmaError, () => apply(SNAPSHOT, [put]));
  if (!planned) return false;
  for (const id of ['app', 'child']) {
    const output = outputText(planned.after, id);
    expect(printJson(parseJson(output))).toBe(output);
    expect(output).not.toMatch(/[{,]"@(?:extends|unset)":/);
  }
  return true;
}

describe.each([
  { format: 'json', sample: JSON_SAMPLE, runs: 2500 },
  { format: 'yaml', sample: YAML_SAMPLE, runs: 1000 },
])('a damaged $format document gives a snapshot or a typed error', ({ format, sample, runs }) => {
  const samples = [sample, sample, ...examplesIn(format)];
  const encoders = Object.values(ENCODINGS);

  it('starts from samples that are saved', async () => {
    for (const text of samples) {
      for (const encode of encoders) expect(await saves(encode(text), format), text).toBe(true);
    }
  });

  it('when its text is edited', async () => {
    const words = fc.constantFrom(...`${WORDS[format]} ${DIRECTIVES}`.split(/\s+/));
    const inputs = fc.tuple(mutatedText(samples, words), fc.constantFrom(...encoders));
    await fuzz(inputs, ([text, encode]) => saves(encode(text), format), { runs, share: 0.1 });
  });

  it('when its bytes are edited', async () => {
    const files = samples.flatMap((text) => encoders.map((encode) => encode(text)));
    await fuzz(mutatedBytes(files), (bytes) => saves(bytes, format), { runs, share: 0.1 });
  });
});
