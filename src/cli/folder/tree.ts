import { readdir, stat } from 'node:fs/promises';
import { join, parse } from 'node:path';
import { type ErrorDetails, StemmaError } from '../../core/errors.js';
import { saving } from '../../core/model/changes.js';
import {
  checkEnvironmentName,
  checkPlatformName,
  formatId,
  formatPlatformInEnv,
} from '../../core/model/names.js';
import { DEFAULT_SCHEME, schemeNamed } from '../../core/model/schemes.js';
import type { Source } from '../../json/source/source.js';
import { isListOfText } from '../../json/value.js';
import { quote } from '../../support/text.js';
import type { Change } from '../../wire/commits.js';
import type { PlatformListing } from '../../wire/platforms.js';
import { aboutFile, openDocumentFile, readDocumentFile } from '../files.js';
import { CliError, tell } from '../terminal.js';
import { declarationsIn, ENVIRONMENTS } from './environments.js';
import { FileFinder, hasDocumentEnding } from './files.js';
import { STORE_SETTINGS, settingsIn } from './store-settings.js';

export const SETTINGS = 'platform';
const LIKE_A_DOCUMENT = /^(?:v?\d|@)/;
const MISPLACED =
  'a document must be at <platform>/<version>.json, or <platform>/@<environment>.json';
const MOST_WARNINGS = 20;

/** A folder of `<platform>/<version>.json` files, as changes. */
export interface Tree {
  readonly changes: readonly Change[];
  /** By id, the file that each document came from. */
  readonly files: ReadonlyMap<string, string>;
  /** By id, the text of each. */
  readonly sources: ReadonlyMap<string, Source>;
  /** What was passed over, though it was probably meant to be read. */
  readonly skipped: readonly string[];
}

interface Settings {
  scheme?: string;
  /** Listed, though they have no document. */
  versions?: readonly string[];
}

/** @param known The platforms that exist already, whose schemes need no `platform.json`. */
export async function readTree(
  dir: string,
  known: readonly PlatformListing[] = [],
  warn = tell,
): Promise<Tree> {
  const tree = await readAnyTree(dir, known, warn);
  if (tree.changes.length > 0) return tree;
  throw new CliError(
    `${dir}: no documents; expected files such as ${join(dir, 'core', '1.0.0.json')}`,
  );
}

/** The same for a folder that may have no documents. */
export async function readAnyTree(
  dir: string,
  known: readonly PlatformListing[],
  warn: (text: string) => void,
): Promise<Tree> {
  const knownSchemes = new Map(known.map(({ name, scheme }) => [name, scheme]));
  const changes: Change[] = [];
  const files = new Map<string, string>();
  const skipped: string[] = [];
  const sources = new Map<string, Source>();
  async function add(id: string, file: string): Promise<void> {
    if (files.has(id)) throw new CliError(`${files.get(id)} and ${file} are both ${id}`);
    files.set(id, file);
    const { content, source } = await openDocumentFile(file);
    sources.set(id, source);
    changes.push(saving(id, content));
  }
  function skip(path: string, reason: string): void {
    if (skipped.push(path) <= MOST_WARNINGS) warn(`warning: skipped ${path}: ${reason}`);
  }

  const finder = new FileFinder(dir, () => true);
  const setting = await finder.find(STORE_SETTINGS);
  if (setting) {
    const file = await readDocumentFile(setting);
    changes.push({ op: 'settings', ...inFile(setting, () => settingsIn(file)) });
  }
  const declaring = await finder.find(ENVIRONMENTS);
  if (declaring) {
    const declared = await readDocumentFile(declaring);
    changes.push(...inFile(declaring, () => declarationsIn(declared)));
  }

  for (const platform of await namesIn(dir)) {
    const folder = join(dir, platform);
    const all = await documentsIn(folder, skip);
    if (all.length === 0) continue;
    inFile(folder, () => checkPlatformName(platform));
    for (const name of all.filter((each) => each.startsWith('@'))) {
      const file = join(folder, name);
      const environment = parse(name).name.slice(1);
      inFile(file, () => checkEnvironmentName(environment));
      await add(formatPlatformInEnv(platform, environment), file);
    }
    // A folder of overlays alone says nothing of the platform's versions, so none is pruned.
    const names = all.filter((each) => !each.startsWith('@'));
    if (names.length === 0) continue;
    const settingsName = names.find((name) => parse(name).name === SETTINGS);
    const settingsFile = join(folder, settingsName ?? '');
    const settings = settingsName ? await readSettings(settingsFile) : {};
    const schemeName = settings.scheme ?? knownSchemes.get(platform) ?? DEFAULT_SCHEME;
    const scheme = inFile(settingsFile, () => schemeNamed(schemeName));
    const versions = settings.versions?.map((text) =>
      String(inFile(settingsFile, () => scheme.parseVersion(text))),
    );
    changes.push({ op: 'platform', platform, scheme: settings.scheme, versions });

    for (const name of names.filter((each) => each !== settingsName)) {
      const file = join(folder, name);
      const version = String(inFile(file, () => scheme.parseVersion(parse(name).name)));
      await add(formatId(platform, version), file);
    }
  }
  return { changes, files, sources, skipped };
}

/** For `--strict`: a file that was passed over is a warning too. */
export function refuseSkipped({ skipped }: Tree): void {
  if (skipped.length > 0) throw new CliError('--strict allows no warnings');
}

/** Runs a commit of these files, and names the file behind the document that a refusal is about. */
export async function blamingFiles<Result>(
  { files, sources }: Pick<Tree, 'files' | 'sources'>,
  work: () => Result | Promise<Result>,
): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    const { details, message } = error as Error & { details?: ErrorDetails };
    const ids = [details?.writtenIn, details?.id, details?.chain].flat();
    const file = !details?.warnings && ids.map((id) => files.get(String(id))).find(Boolean);
    if (!file) throw error;
    // A server knows the line only if it was sent the text, and keeps that.
    const source = sources.get(String(details?.writtenIn));
    if (!source) throw new CliError(`${file}: ${message}`);
    const { lineOf } = await import('../../json/source/line.js');
    const line = lineOf(source, String(details?.writtenAt));
    const unlined = details?.line
      ? message.replace(/ \(line \d+\)(?=: )|, line \d+(?=\): )/, '')
      : message;
    throw new CliError(`${file}:${line}: ${unlined}`);
  }
}

async function namesIn(folder: string): Promise<string[]> {
  const names = await aboutFile(folder, () => readdir(folder));
  return names.filter((name) => !name.startsWith('.')).sort();
}

/** Passes over a README in silence, but warns of whatever was probably meant to be read. */
async function documentsIn(
  folder: string,
  skip: (path: string, reason: string) => void,
): Promise<string[]> {
  if (!(await isFolder(folder))) {
    const { name, base } = parse(folder);
    const isRead = [ENVIRONMENTS, STORE_SETTINGS].includes(name) && hasDocumentEnding(base);
    if (LIKE_A_DOCUMENT.test(name) && !isRead) skip(folder, MISPLACED);
    return [];
  }
  const names: string[] = [];
  for (const name of await namesIn(folder)) {
    const path = join(folder, name);
    if (hasDocumentEnding(name)) {
      names.push(name);
    } else if (await isFolder(path).catch(() => false)) {
      const below = await readdir(path, { recursive: true }).catch(() => []);
      for (const file of below.filter(hasDocumentEnding).sort()) skip(join(path, file), MISPLACED);
    } else if (LIKE_A_DOCUMENT.test(name)) {
      skip(path, 'not .json, .jsonc, .yaml or .yml');
    }
  }
  return names;
}

async function isFolder(path: string): Promise<boolean> {
  return (await aboutFile(path, () => stat(path))).isDirectory();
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
