import { hunksWithCases } from '../../client/cases.js';
import { unlessMissing } from '../../client/http.js';
import { describeAuthors } from '../../client/readable.js';
import { describeValue, involvesCases } from '../../core/conditions/words.js';
import { overlaysCompared } from '../../core/insight/compare.js';
import { platformOf, splitRevision } from '../../core/model/names.js';
import { isSecretKey } from '../../core/model/secrets.js';
import { printBriefly } from '../../json/brief.js';
import type { PatchOperation } from '../../json/diff.js';
import { type Hunk, hunksOf } from '../../json/hunks.js';
import { withValues } from '../../json/patch.js';
import { stringify } from '../../json/plain.js';
import { parsePointer, valueAt } from '../../json/pointer.js';
import { parseDocument } from '../../json/read.js';
import type { Slot } from '../../json/value.js';
import { EMPTY_OBJECT, type JsonObject } from '../../json/value.js';
import { quote } from '../../support/text.js';
import type { LogQuery } from '../../wire/history.js';
import type { Graph } from '../../wire/insight.js';
import type { RemoteOptions } from '../options.js';
import { printHunks } from '../output/patch.js';
import { printData } from '../output/report.js';
import { apiFor, readingApiFor, revisionsOf } from '../remote.js';
import { CliError, print, tell } from '../terminal.js';

export async function search(
  text: string,
  options: RemoteOptions & { limit?: number },
): Promise<void> {
  if (text === '') throw new CliError('give part of a key or of a value, such as api.timeout');
  const result = await apiFor(options).search(text, options.limit);
  printData(result, options, () =>
    result.matches.map(({ id, path, value }) => [id, path, printBriefly(value, 200)]),
  );
  if (result.matches.length === 0) tell(`No key or value contains ${quote(text)}.`);
  if (result.more) tell('There are more. Search for a longer text, or raise --limit.');
}

export async function dependents(reference: string, options: RemoteOptions): Promise<void> {
  const result = await apiFor(options).dependents(reference);
  printData(result, options, () =>
    result.dependents.map(({ id, direct }) => [id, direct ? 'direct' : 'indirect']),
  );
}

export async function graph(
  around: string | undefined,
  options: RemoteOptions & { env?: string },
): Promise<void> {
  const result = await apiFor(options).graph({ around, environment: options.env });
  print(options.json ? stringify(result) : toMermaid(result));
}

export async function diff(
  from: string,
  to: string,
  options: RemoteOptions & { content?: boolean },
): Promise<void> {
  const api = readingApiFor(options);
  const side = options.content ? 'content' : 'output';
  const { patch } = await api.diff(from, to, side);
  if (options.json) return print(stringify({ patch }));
  if (patch.length === 0) return tell('No difference.');
  const [reference, at] = splitRevision(from);
  const [overlay] = overlaysCompared(from, to, side);
  if (overlay) {
    const saved = await unlessMissing(api.source(overlay, { at }));
    return printHunks(hunksOf(saved ? await parseDocument(saved) : EMPTY_OBJECT, patch));
  }
  const { content, output, hasCases } = await api.document(reference, { at });
  if (options.content) return printHunks(hunksOf(content, patch));
  // A read has chosen its cases, but the patch that leads back to it shows them all.
  const back = hasCases ? (await api.diff(to, from)).patch : [];
  printHunks(
    hunksOfOutput(
      withValues(
        output,
        back.filter((step) => 'value' in step),
      ),
      patch,
    ),
  );
}

function hunksOfOutput(before: JsonObject, patch: readonly PatchOperation[]): Hunk[] {
  const others: PatchOperation[] = [];
  const ofCases: Hunk[] = [];
  for (const step of patch) {
    const from = step.op === 'move' ? undefined : valueAt(before, parsePointer(step.path) ?? []);
    const to = 'value' in step ? step.value : undefined;
    if (involvesCases(from) || involvesCases(to))
      ofCases.push(...hunksWithCases({ path: step.path, from, to }));
    else others.push(step);
  }
  return [...hunksOf(before, others), ...ofCases];
}

export async function history(
  id: string | undefined,
  options: RemoteOptions &
    Omit<LogQuery, 'before'> & { before?: string; env?: string; path?: string },
): Promise<void> {
  const { path } = options;
  if (id !== undefined && (options.platform ?? options.env ?? options.author) !== undefined)
    throw new CliError('--platform, --env and --author filter the whole log; leave out the id');
  if (id === undefined && path !== undefined)
    throw new CliError('--path needs an id, as in: stemma history ios@prod --path api.retries');
  if (id !== undefined && isSecretKey(id))
    throw new CliError(
      `a secret's changes show where it is used, as in: stemma history ${platformOf(id)} --path db.password`,
    );
  const api = apiFor(options);
  const before =
    options.before === undefined ? undefined : (await revisionsOf(api, options.before)).first;
  const { commits, next } =
    id !== undefined && path !== undefined
      ? await api.keyHistory(id, { ...options, before })
      : {
          commits: await api.history(id, { ...options, before, environment: options.env }),
          next: undefined,
        };
  printData(commits, options, () =>
    commits.map(({ revision, time, message, override, from, to, forgotten, ...who }) => [
      String(revision),
      time,
      describeAuthors(who) ?? '(hidden)',
      ...(path === undefined
        ? []
        : [`${forgotten ? '(forgotten)' : briefly(from)} -> ${briefly(to)}`]),
      `${message ?? ''}${override === undefined ? '' : ` (override: ${override})`}`.trim(),
    ]),
  );
  if (next) tell(`Older commits may have changed it too; go on with --before ${next}.`);
  else if (path !== undefined && commits.length === 0)
    tell(`No commit has changed ${id} at ${quote(path)}.`);
}

function toMermaid({ nodes, edges }: Graph): string {
  const names = new Map(nodes.map(({ id }, index) => [id, `n${index}`]));
  // Mermaid reads markup even inside quotes, so all but plain characters become entities.
  const label = (text: string) =>
    `"${text.replace(/[^\w ./^~=+-]/gu, (char) => `#${char.codePointAt(0)};`)}"`;
  return [
    'flowchart BT',
    ...nodes.map(
      ({ id, recalled }) => `  ${names.get(id)}[${label(recalled ? `${id} - recalled` : id)}]`,
    ),
    ...edges.map(
      ({ from, to, reference, overlay }) =>
        `  ${names.get(from)} -->|${label(overlay ? `${reference} in ${overlay}` : reference)}| ${names.get(to)}`,
    ),
  ].join('\n');
}

function briefly(value: Slot): string {
  if (value === undefined) return 'nothing';
  return describeValue(value, involvesCases(value) ? 200 : 60);
}
