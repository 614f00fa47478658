import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { placed } from '../../advisories/input/json-text.js';
import { MAX_RULES_BYTES, type RuleSource, readRules } from '../../advisories/rules/read.js';
import { decodeText } from '../../json/decode.js';
import { formatOfFile } from '../../json/read.js';
import { count, listSome } from '../../support/text.js';
import { findFiles, readWhole } from './disk.js';
import { aboutText, type Problems } from './problems.js';

const JSON_FILE = /\.jsonc?$/i;

/** Placing an error reads the file up to it, and more than these would go unread anyway. */
const MOST_PLACED = 20;

/** Reads rule files and OSV records. Having no rule at the end is an error. */
export async function loadRules(
  paths: readonly string[],
  problems: Problems,
): Promise<Map<string, RuleSource>> {
  const sources = new Map<string, RuleSource>();
  const seen = new Set<string>();
  for (const path of paths) {
    for (const file of (await problems.attempt(path, () => filesAt(path, problems))) ?? []) {
      if (seen.has(resolve(file))) continue;
      seen.add(resolve(file));
      const source = await problems.attempt(file, () => load(file, problems));
      if (source) sources.set(file, source);
    }
  }
  const all = [...sources.values()];
  if (problems.errors.length === 0 && all.every(({ rules }) => rules.length === 0)) {
    const withdrawn = count(all.flatMap((source) => source.withdrawn).length, 'withdrawn record');
    const foreign = count(all.flatMap((source) => source.foreign).length, 'record');
    problems.errors.push(
      `${listSome(paths)}: no rules, only ${withdrawn} and ${foreign} with no npm versions`,
    );
  }
  return sources;
}

async function filesAt(path: string, problems: Problems): Promise<string[]> {
  if (path === '-' || !statSync(path).isDirectory()) return [path];
  const isShown = (name: string) => !name.startsWith('.');
  const found = await findFiles(
    path,
    {
      wants: (name) => isShown(name) && (JSON_FILE.test(name) || formatOfFile(name) === 'yaml'),
      enters: (name) => isShown(name) && name !== 'node_modules',
    },
    problems,
  );
  const yaml = found.filter((file) => !JSON_FILE.test(file));
  if (yaml.length > 0) problems.notices.push(`Not read, as rules are JSON: ${listSome(yaml)}`);
  if (yaml.length === found.length)
    problems.errors.push(`${path}: no rules: no .json file is here`);
  return found.filter((file) => JSON_FILE.test(file));
}

async function load(file: string, problems: Problems): Promise<RuleSource> {
  const text = decodeText(await readWhole(file, MAX_RULES_BYTES));
  const source = aboutText(file, text, () => readRules(text));
  for (const warning of source.warnings) problems.notices.push(`${file}: ${warning}`);
  for (const [index, omission] of source.omissions.entries()) {
    const message = index < MOST_PLACED ? placed(text, omission) : omission.message;
    problems.errors.push(`${file}: ${message}`);
  }
  return source;
}
