import { splitRevision } from '../../core/model/names.js';
import { printBriefly } from '../../json/brief.js';
import { hunksOf } from '../../json/differences.js';
import { stringify } from '../../json/plain.js';
import { parsePointer } from '../../json/pointer.js';
import { printJson } from '../../json/print.js';
import { isArray } from '../../json/value.js';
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
    values.flatMap(({ path, value, source, overrides, items }) =>
      items?.length && isArray(value)
        ? value.map((item, index) => [
            `${path}/${index}`,
            printJson(item),
            name(items[index] ?? null),
          ])
        : [
            [
              path,
              printJson(value),
              name(source),
              overrides.length > 0 ? `overrides ${overrides.map(name).join(', ')}` : '',
            ],
          ],
    ),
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

export async function graph(around: string | undefined, options: RemoteOptions): Promise<void> {
  const result = await apiFor(options).graph({ around });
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
  printHunks(hunksOf((await api.document(reference, { at }))[side], patch));
}

export async function history(
  id: string | undefined,
  options: RemoteOptions & LogQuery & { env?: string },
): Promise<void> {
  if (id !== undefined && (options.platform ?? options.env ?? options.author) !== undefined)
    throw new CliError('--platform, --env and --author filter the whole log; leave out the id');
  const commits = await apiFor(options).history(id, { ...options, environment: options.env });
  printData(commits, options, () =>
    commits.map(({ revision, time, author, message, override }) => [
      String(revision),
      time,
      author ?? '(hidden)',
      `${message ?? ''}${override === undefined ? '' : ` (override: ${override})`}`.trim(),
    ]),
  );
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
      ({ from, to, reference }) => `  ${names.get(from)} -->|${label(reference)}| ${names.get(to)}`,
    ),
  ].join('\n');
}
