import { readdir, stat } from 'node:fs/promises';
import { join, parse } from 'node:path';
import { type ErrorDetails, StemmaError } from '../../core/errors.js';
import { checkPlatformName, formatId } from '../../core/model/names.js';
import { DEFAULT_SCHEME, schemeNamed } from '../../core/model/schemes.js';
import type { Change } from '../../core/planning/stage.js';
import type { PlatformListing } from '../../core/read.js';
import { isListOfText } from '../../json/value.js';
import { quote } from '../../support/text.js';
import { aboutFile, readDocumentFile } from '../files.js';
import { CliError, tell } from '../terminal.js';

export const EXTENSIONS = ['.json', '.jsonc', '.yaml', '.yml'];
export const SETTINGS = 'platform';
const SETTINGS_FILE = `${SETTINGS}.json`;

/** A folder of `<platform>/<version>.json` files, as changes. */
export interface Tree {
  readonly changes: readonly Change[];
  /** By id, the file that each document came from. */
  readonly files: ReadonlyMap<string, string>;
}

interface Settings {
  scheme?: string;
  /** Listed, though they have no document. */
  versions?: readonly string[];
}

/** @param known The platforms that exist already, whose schemes need no `platform.json`. */
export async function readTree(dir: string, known: readonly PlatformListing[] = []): Promise<Tree> {
  const knownSchemes = new Map(known.map(({ name, scheme }) => [name, scheme]));
  const changes: Change[] = [];
  const files = new Map<string, string>();
  for (const platform of await namesIn(dir)) {
    const folder = join(dir, platform);
    if (!(await aboutFile(folder, () => stat(folder))).isDirectory()) continue;
    const names = (await namesIn(folder)).filter((name) => isDocumentFile(folder, name));
    if (names.length === 0) continue;

    inFile(folder, () => checkPlatformName(platform));
    const settingsFile = join(folder, SETTINGS_FILE);
    const settings = names.includes(SETTINGS_FILE) ? await readSettings(settingsFile) : {};
    const schemeName = settings.scheme ?? knownSchemes.get(platform) ?? DEFAULT_SCHEME;
    const scheme = inFile(settingsFile, () => schemeNamed(schemeName));
    const versions = settings.versions?.map((text) =>
      String(inFile(settingsFile, () => scheme.parseVersion(text))),
    );
    changes.push({ op: 'platform', platform, scheme: settings.scheme, versions });

    for (const name of names.filter((each) => each !== SETTINGS_FILE)) {
      const file = join(folder, name);
      const version = String(inFile(file, () => scheme.parseVersion(parse(name).name)));
      const id = formatId(platform, version);
      if (files.has(id)) throw new CliError(`${files.get(id)} and ${file} are both ${id}`);
      files.set(id, file);
      changes.push({ op: 'put', platform, version, content: await readDocumentFile(file) });
    }
  }
  if (changes.length > 0) return { changes, files };
  throw new CliError(
    `${dir}: no documents; expected files such as ${join(dir, 'core', '1.0.0.json')}`,
  );
}

/** Runs a commit of these files, and names the file behind the document that a refusal is about. */
export async function blamingFiles<Result>(
  files: Tree['files'],
  work: () => Result | Promise<Result>,
): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    const { details, message } = error as Error & { details?: ErrorDetails };
    const ids = [details?.id, details?.chain].flat();
    const file = ids.map((id) => files.get(String(id))).find(Boolean);
    throw file ? new CliError(`${file}: ${message}`) : error;
  }
}

async function namesIn(folder: string): Promise<string[]> {
  const names = await aboutFile(folder, () => readdir(folder));
  return names.filter((name) => !name.startsWith('.')).sort();
}

function isDocumentFile(folder: string, name: string): boolean {
  if (EXTENSIONS.includes(parse(name).ext.toLowerCase())) return true;
  // A README is no surprise, but `1.0.0.jsn` was probably meant to be read.
  if (/^v?\d/.test(name))
    tell(`warning: skipped ${join(folder, name)}: not .json, .jsonc, .yaml or .yml`);
  return false;
}

async function readSettings(file: string): Promise<Settings> {
  const settings: Settings = {};
  for (const [key, value] of await readDocumentFile(file)) {
    if (key === 'scheme' && typeof value === 'string') settings.scheme = value;
    else if (key === 'versions' && isListOfText(value)) settings.versions = value;
    else
      throw new CliError(
        `${file}: cannot use ${quote(key)}; expected {"scheme": "semver", "versions": []}`,
      );
  }
  return settings;
}

function inFile<Result>(file: string, check: () => Result): Result {
  try {
    return check();
  } catch (error) {
    throw error instanceof StemmaError ? new CliError(`${file}: ${error.message}`) : error;
  }
}
