import { join } from 'node:path';
import { saving } from '../../core/model/changes.js';
import { EXTENDS, WHEN } from '../../core/model/directives.js';
import { isConditionAt } from '../../core/model/document.js';
import {
  checkPlatformName,
  formatId,
  formatPlatformInEnv,
  parseId,
} from '../../core/model/names.js';
import { EMPTY_SNAPSHOT, savedDocument } from '../../core/model/snapshot.js';
import { escaped, OPEN } from '../../core/placeholders/template.js';
import { plan } from '../../core/planning/plan.js';
import { prepare } from '../../core/planning/prepare.js';
import { locateIn } from '../../core/read.js';
import { environmentNamed } from '../../core/spring/names.js';
import { canonical } from '../../json/canonical.js';
import { printJson } from '../../json/print.js';
import { editSource } from '../../json/source/edit.js';
import { plainSource } from '../../json/source/source.js';
import { EMPTY_OBJECT } from '../../json/value.js';
import { runAtOnce } from '../../support/task.js';
import { count, listSome, listWith, quote } from '../../support/text.js';
import { openDocumentFile } from '../files.js';
import { ENVIRONMENTS, keyOfId, undeclaredIn } from '../folder/environments.js';
import { FileFinder } from '../folder/files.js';
import { applyUpdates, type Update } from '../folder/updates.js';
import { listFiles, readInputs } from '../import/inputs.js';
import { warnOfSurroundings } from '../import/surroundings.js';
import { textOf } from '../import/text.js';
import type { Draft } from '../import/tool.js';
import type { ToolName } from '../import/tool-names.js';
import { guessTool, TOOLS } from '../import/tools.js';
import { CliError, print, tell } from '../terminal.js';

interface ImportOptions {
  readonly to: string;
  readonly from?: ToolName;
  readonly services?: string;
  readonly force?: boolean;
}

/** A draft under our names. */
interface Placed extends Draft {
  readonly platform: string;
  readonly id: string;
}

export async function importFiles(
  id: string,
  paths: readonly string[],
  { to, from, services, force }: ImportOptions,
): Promise<void> {
  const { platform, version } = parseId(id);
  checkPlatformName(platform);
  if (services !== undefined && from !== 'spring-cloud')
    throw new CliError('--services goes with --from spring-cloud');
  const files = await listFiles(paths);
  const tool = from ? TOOLS[from] : guessTool(files);
  const drafts = await tool.load(await readInputs(tool, files), {
    platform,
    version,
    services: services?.split(',').map((name) => name.trim()),
  });
  const environments = nameEnvironments(drafts);
  const placed = drafts.map((draft): Placed => {
    const name = draft.service ?? platform;
    const environment = draft.environment && environments.get(draft.environment);
    const id = environment ? formatPlatformInEnv(name, environment) : formatId(name, version);
    return { ...draft, platform: name, environment, id };
  });
  requireSameOutputs(placed);

  const finder = new FileFinder(to, () => false);
  const updates: Update[] = [];
  const overlays = new Map(placed.map((draft) => [draft.platform, [] as string[]]));
  for (const draft of placed) {
    const key = keyOfId(draft.id).replace(/\/v(?=\d)/, '/');
    const existing = await finder.find(key);
    if (existing && !force) throw new CliError(`${existing} exists; add --force to overwrite it`);
    if (draft.environment && draft.content.size === 0 && !existing) continue;
    updates.push({ key, existing, ...textOf(draft, existing) });
    if (draft.environment) overlays.get(draft.platform)?.push(draft.environment);
  }
  await warnOfSurroundings(finder, version, overlays);
  updates.push(...(await declaring(finder, [...environments.values()])));
  await applyUpdates(to, [], updates);
  for (const { key, existing, format } of updates) print(existing ?? join(to, `${key}.${format}`));
  tell(`Imported ${id} from ${tool.name}, with ${count(environments.size, 'environment')}.`);
  const heirs = [...new Set(drafts.flatMap(({ service }) => service ?? []))];
  if (heirs.length > 0) tell(`It is extended by ${listWith('and', heirs)}.`);
}

/** By the tool's name for each environment, ours. */
function nameEnvironments(drafts: readonly Draft[]): Map<string, string> {
  const names = new Map<string, string>();
  for (const theirs of new Set(drafts.flatMap(({ environment }) => environment ?? []))) {
    const name = environmentNamed(theirs);
    if (name !== theirs.toLowerCase())
      tell(`warning: the environment ${quote(theirs)} is named ${name} here`);
    if ([...names.values()].includes(name))
      throw new CliError(`two environments would both be named ${name}; import one of them`);
    names.set(theirs, name);
  }
  return names;
}

/** It also applies the limits, and finds a key of theirs that would be one of our directives. */
function requireSameOutputs(drafts: readonly Placed[]): void {
  for (const { platform } of drafts) checkPlatformName(platform);
  for (const { id, output } of drafts)
    if (printJson(output).includes(`"${EXTENDS}":`)) throw notData(id);
  const changes = drafts.map(({ id, content }) => saving(id, content));
  const { writes } = runAtOnce(prepare(EMPTY_SNAPSHOT, [...changes, ...undeclaredIn(changes)]));
  const { after } = runAtOnce(plan(EMPTY_SNAPSHOT, writes));
  for (const { id } of drafts) {
    const path = savedDocument(after, id)?.expressionAt;
    if (path !== undefined) tell(`warning: ${id} at ${quote(path)}: ${adviceOn(path)}`);
  }
  for (const { platform, environment, output } of drafts) {
    const { id, entry } = locateIn(after, { platform, environment, selector: 'latest' });
    if (runAtOnce(canonical(entry.output)) !== runAtOnce(canonical(output))) throw notData(id);
  }
}

/** @param path Of what would be read as an expression. */
function adviceOn(path: string): string {
  return isConditionAt(path)
    ? `this is read as a condition ("${WHEN}") where expressions are on; there, rename the key to keep it as data`
    : `"${OPEN}" starts a placeholder where expressions are on; there, write "${escaped(OPEN)}" to keep it as text`;
}

function notData(id: string): CliError {
  return new CliError(
    `${id} cannot be imported: "@extends" and "@unset" are directives here, not data`,
  );
}

/** Only adds to what the folder declares. */
async function declaring(finder: FileFinder, names: readonly string[]): Promise<Update[]> {
  const existing = await finder.find(ENVIRONMENTS);
  const file = existing ? await openDocumentFile(existing) : undefined;
  const added = names.filter((name) => file?.content.get(name) === undefined);
  if (added.length === 0) return [];
  tell(
    `note: declaring ${listSome(added)} with no parent; if the server has one of them with a parent, add that before you push`,
  );
  const all = new Map([
    ...(file?.content ?? []),
    ...added.map((name) => [name, EMPTY_OBJECT] as const),
  ]);
  const text = file ? file.dress(editSource(file.source, all).text) : plainSource(all).text;
  return [{ key: ENVIRONMENTS, existing, text, format: 'json' }];
}
