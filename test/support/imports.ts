import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { stemma } from './processes.js';
import { scratch } from './scratch.js';

/** Imports these files into a folder `out`, and resolves that. */
export async function imported(files, ...flags) {
  const cwd = scratch(files);
  const run = (...more) =>
    stemma(['import', 'app/1.0.0', ...Object.keys(files), '--to', 'out', ...flags, ...more], {
      cwd,
    });
  const result = await run();
  const text =
    result.code === 0 ? (await stemma(['resolve', 'out', '--json'], { cwd })).stdout : '{}';
  const outputs = JSON.parse(text);
  const outputIn = (name?) => outputs[`app@${name}/1.0.0`] ?? outputs['app/1.0.0'];
  return {
    ...result,
    cwd,
    run,
    text,
    outputs,
    outputIn,
    read: (name) => readFileSync(join(cwd, 'out', name), 'utf8'),
  };
}

/** By flat name, each scalar and each empty collection. */
export function flat(value, join, name?) {
  const entries = typeof value === 'object' && value !== null ? Object.entries(value) : [];
  if (entries.length === 0 && name !== undefined) return { [name]: value };
  return Object.assign(
    {},
    ...entries.map(([key, part]) =>
      flat(part, join, name === undefined ? key : join(name, key, Array.isArray(value))),
    ),
  );
}

export const asProperties = (value) =>
  flat(
    value,
    (name, key, isItem) => name + (isItem ? `[${key}]` : key[0] === '[' ? key : `.${key}`),
  );
