import { unlessMissing } from '../../client/http.js';
import { describeAuthors } from '../../client/readable.js';
import { overlaysCompared } from '../../core/insight/compare.js';
import { platformOf, splitRevision } from '../../core/model/names.js';
import { isSecretKey } from '../../core/model/secrets.js';
import { printBriefly } from '../../json/brief.js';
import { equal } from '../../json/equal.js';
import { hunksOf } from '../../json/hunks.js';
import { stringify } from '../../json/plain.js';
import { childOf, parsePointer } from '../../json/pointer.js';
import { printJson } from '../../json/print.js';
import { parseDocument } from '../../json/read.js';
import { EMPTY_OBJECT, isArray, type JsonValue, type Slot } from '../../json/value.js';
import { quote } from '../../support/text.js';
import type { ReadQuery } from '../../wire/documents.js';
import type { LogQuery } from '../../wire/history.js';
import type { Graph } from '../../wire/insight.js';
import type { RemoteOptions } from '../options.js';
import { printHunks } from '../output/patch.js';
import { printData } from '../output/report.js';
import { apiFor, parseReading, readingApiFor } from '../remote.js';
import { CliError, print, tell } from '../terminal.js';

export async function explain(
  text: string,
  below: string | undefined,
  options: RemoteOptions & ReadQuery,
): Promise<void> {
  const explanation = await readingApiFor(options).explain(...parseReading(text, options));
  const values = explanation.values.filter(
    ({ path, items = [] }) =>
      !below ||
      isAtOrBelow(path, below) ||
      items.some((_, index) => isAtOrBelow(`${path}/${index}`, below)),
  );
  if (below && values.length === 0) {
    throw new CliError(
      `${explanation.id} has no value at ${quote(below)}; write a path such as api.retries or /api/retries`,
    );
  }
  const name = (id: string | null) => id ?? '(hidden)';
  printData({ ...explanation, values }, options, () =>
    values.flatMap(({ path, value, source, overrides, items, template }) => {
      const filled = (from: Slot, to: JsonValue) =>
        from === undefined || equal(from, to) ? [] : `filled from ${printJson(from)}`;
      if (items?.length && isArray(value))
        return value.map((item, index) =>
          [
            `${path}/${index}`,
            printJson(item),
            name(items[index] ?? null),
            filled(childOf(template, String(index)), item),
          ].flat(),
        );
      const overridden = overrides.length > 0 ? `overrides ${overrides.map(name).join(', ')}` : [];
      return [
        [
          path,
          printJson(value),
          name(source),
          [filled(template, value), overridden].flat().join('; '),
        ],
      ];
    }),
  );
}

/** @param place A JSON Pointer, or a dotted path. */
function isAtOrBelow(pointer: string, place: string): boolean {
  if (place.startsWith('/')) return `${pointer}/`.startsWith(`${place}/`);
  const keys = parsePointer(pointer) ?? [];
  return keys.some((_, index) => keys.slice(0, index + 1).join('.') === place);
}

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
  const saved = overlay && (await unlessMissing(api.source(overlay, { at })));
  const before = overlay
    ? saved && (await parseDocument(saved))
    : (await api.document(reference, { at }))[side];
  printHunks(hunksOf(before || EMPTY_OBJECT, patch));
}

export async function history(
  id: string | undefined,
  options: RemoteOptions & LogQuery & { env?: string; path?: string },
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
  const { commits, next } =
    id !== undefined && path !== undefined
      ? await api.keyHistory(id, options)
      : {
          commits: await api.history(id, { ...options, environment: options.env }),
          next: undefined,
        };
  const brief = (value: Slot) => (value === undefined ? 'nothing' : printBriefly(value, 60));
  printData(commits, options, () =>
    commits.map(({ revision, time, message, override, from, to, forgotten, ...who }) => [
      String(revision),
      time,
      describeAuthors(who) ?? '(hidden)',
      ...(path === undefined ? [] : [`${forgotten ? '(forgotten)' : brief(from)} -> ${brief(to)}`]),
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
