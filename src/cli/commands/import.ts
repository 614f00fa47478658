import { basename, join } from 'node:path';
import { isOverlayId, saving } from '../../core/model/changes.js';
import {
  checkPlatformName,
  formatId,
  formatPlatformInEnv,
  parseId,
  splitPlatformInEnv,
} from '../../core/model/names.js';
import { EMPTY_SNAPSHOT } from '../../core/model/snapshot.js';
import { plan } from '../../core/planning/plan.js';
import { prepare } from '../../core/planning/prepare.js';
import { locateIn } from '../../core/read.js';
import { canonical } from '../../json/canonical.js';
import { formatOfFile } from '../../json/read.js';
import { editSource, tryParsing } from '../../json/source/edit.js';
import { printYaml } from '../../json/source/print-yaml.js';
import { plainSource, type Source } from '../../json/source/source.js';
import { EMPTY_OBJECT, type JsonObject } from '../../json/value.js';
import { runAtOnce } from '../../support/task.js';
import { count, quote } from '../../support/text.js';
import { openDocumentFile } from '../files.js';
import { ENVIRONMENTS, keyOfId, undeclaredIn } from '../folder/environments.js';
import { FileFinder } from '../folder/files.js';
import { applyUpdates, type Update } from '../folder/updates.js';
import { readInput } from '../import/formats.js';
import { overlayBetween } from '../import/overlay.js';
import type { Input, Outputs, Tool } from '../import/tool.js';
import { TOOLS } from '../import/tools.js';
import { CliError, print, tell } from '../terminal.js';

interface ImportOptions {
  readonly to: string;
  readonly force?: boolean;
}

export async function importFiles(
  id: string,
  paths: readonly string[],
  { to, force }: ImportOptions,
): Promise<void> {
  const { platform, version } = parseId(id);
  checkPlatformName(platform);
  const tool = toolOf(paths);
  const inputs = await readInputs(tool, paths);
  const outputs = underOurNames(await tool.load(inputs));
  const base = outputs.get(undefined) as JsonObject;
  const environments = [...outputs.keys()].filter((name) => name !== undefined);
  const overlays = environments.map(
    (name) =>
      [
        formatPlatformInEnv(platform, name),
        overlayBetween(base, outputs.get(name) as JsonObject),
      ] as const,
  );
  const documents = new Map<string, JsonObject>([[formatId(platform, version), base], ...overlays]);
  requireSameOutputs(platform, documents, outputs);

  const finder = new FileFinder(to, () => false);
  const updates: Update[] = [];
  for (const [each, content] of documents) {
    const key = keyOfId(each).replace(/\/v(?=\d)/, '/');
    const existing = await finder.find(key);
    if (existing && !force) throw new CliError(`${existing} exists; add --force to overwrite it`);
    if (isOverlayId(each) && content.size === 0 && !existing) continue;
    const environment = splitPlatformInEnv(each)[1];
    const own = inputs.filter((input) => input.environment?.toLowerCase() === environment);
    updates.push({ key, existing, ...textOf(content, own, existing) });
  }
  updates.push(...(await declaring(finder, environments)));
  await applyUpdates(to, [], updates);
  for (const { key, existing, format } of updates) print(existing ?? join(to, `${key}.${format}`));
  tell(`Imported ${id} from ${tool.name}, with ${count(environments.length, 'environment')}.`);
}

function toolOf(paths: readonly string[]): Tool {
  const found = TOOLS.filter(({ files }) => paths.some((path) => files.test(basename(path))));
  const [tool, ...others] =
    found.length > 1 ? found.filter((each) => each !== TOOLS.at(-1)) : found;
  if (others.length > 0)
    throw new CliError(
      `these are files of both ${tool?.name} and ${others[0]?.name}; import one tool's at a time`,
    );
  if (tool) return tool;
  throw new CliError(
    'none of these is named like application.yml, appsettings.json, default.json, values.yaml or .env',
  );
}

async function readInputs(tool: Tool, paths: readonly string[]): Promise<Input[]> {
  const inputs: Input[] = [];
  for (const path of new Set(paths)) {
    const match = tool.files.exec(basename(path));
    const { environment, ending = '' } = match?.groups ?? {};
    const refusal = match
      ? environment && tool.refuses?.(environment)
      : `it is no file of ${tool.name} that can be read`;
    if (refusal) {
      tell(`warning: skipped ${path}: ${refusal}`);
      continue;
    }
    const twin = inputs.find((input) => basename(input.path) === basename(path));
    if (twin) throw new CliError(`${twin.path} and ${path} have one name; import one of them`);
    const file = await readInput(path);
    if (file.text.includes('${')) file.note('its placeholders stay text; nothing fills them in');
    inputs.push({ ...file, environment, ending: ending.toLowerCase() });
  }
  if (inputs.length === 0) throw new CliError('there is nothing to import');
  return inputs;
}

function underOurNames(outputs: Outputs): Outputs {
  const renamed = new Map<string | undefined, JsonObject>();
  for (const [theirs, output] of outputs) {
    const name = theirs
      ?.toLowerCase()
      .replace(/[^a-z0-9_-]/g, '-')
      .replace(/^(?![a-z])/, 'env-');
    if (name !== theirs?.toLowerCase())
      tell(`warning: the environment ${quote(String(theirs))} is named ${name} here`);
    if (renamed.has(name))
      throw new CliError(`two environments would both be named ${name}; import one of them`);
    renamed.set(name, output);
  }
  return renamed;
}

/** It also applies the limits, and finds a key of theirs that would be one of our directives. */
function requireSameOutputs(
  platform: string,
  documents: ReadonlyMap<string, JsonObject>,
  outputs: Outputs,
): void {
  const changes = Array.from(documents, ([id, content]) => saving(id, content));
  const { writes } = runAtOnce(prepare(EMPTY_SNAPSHOT, [...changes, ...undeclaredIn(changes)]));
  const { after } = runAtOnce(plan(EMPTY_SNAPSHOT, writes));
  for (const [environment, wanted] of outputs) {
    const { id, entry } = locateIn(after, { platform, environment, selector: 'latest' });
    if (runAtOnce(canonical(entry.output)) !== runAtOnce(canonical(wanted)))
      throw new CliError(
        `${id} cannot be imported: "@extends" and "@unset" are directives here, not data`,
      );
  }
}

/** Where it comes from one file that we can read as it is, it keeps that file's format and comments. */
function textOf(
  content: JsonObject,
  inputs: readonly Input[],
  existing: string | undefined,
): Source {
  const [only] = inputs.length === 1 ? inputs : [];
  const format = formatOfFile(existing ?? only?.path ?? '');
  const original =
    only && formatOfFile(only.path) === format ? { format, text: only.text } : undefined;
  if (original && tryParsing(original)) return editSource(original, content);
  if (inputs.some(({ text }) => /^\s*(?:#|\/\/)/m.test(text)))
    inputs[0]?.note('its comments are not carried over');
  return format === 'yaml' ? { format, text: `${printYaml(content)}\n` } : plainSource(content);
}

/** Only adds to what the folder declares. */
async function declaring(finder: FileFinder, names: readonly string[]): Promise<Update[]> {
  const existing = await finder.find(ENVIRONMENTS);
  const file = existing ? await openDocumentFile(existing) : undefined;
  const added = names.filter((name) => file?.content.get(name) === undefined);
  if (added.length === 0) return [];
  const all = new Map([
    ...(file?.content ?? []),
    ...added.map((name) => [name, EMPTY_OBJECT] as const),
  ]);
  const text = file ? file.dress(editSource(file.source, all).text) : plainSource(all).text;
  return [{ key: ENVIRONMENTS, existing, text, format: 'json' }];
}
