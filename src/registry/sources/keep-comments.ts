// A source always parses to exactly its document. Every commit passes through here to keep it so.

import { StemmaError } from '../../core/errors.js';
import { currentValue, isDocument } from '../../core/kinds/index.js';
import { kindOfDocument, sourceOfValue, sourceValue } from '../../core/kinds/source.js';
import { compileDocument } from '../../core/model/compile.js';
import { formatId, formatPlatformInEnv } from '../../core/model/names.js';
import type { Snapshot } from '../../core/model/snapshot.js';
import type { Write } from '../../core/model/writes.js';
import type { Prepared } from '../../core/planning/prepare.js';
import { asWarning } from '../../core/warnings/mistakes.js';
import { equal } from '../../json/equal.js';
import { JsonError, tooLarge } from '../../json/errors.js';
import { sourceOfText } from '../../json/source/source.js';
import { isObject, type Slot } from '../../json/value.js';
import { nextSlice } from '../../support/task.js';
import { listSome, quote } from '../../support/text.js';
import type { Change, RequestedChange, Warning } from '../../wire/commits.js';
import { runWithinMemory } from '../memory-guard.js';
import { editSourceAsync, isWithinLimit, parseSourceAsync } from './parse-and-edit.js';

/** Parses a change that gives its document as text. */
export async function readSource(change: RequestedChange): Promise<Change> {
  const isParsed =
    !('source' in change || 'format' in change) &&
    ('content' in change || !['put', 'overlay'].includes(change.op));
  return isParsed ? (change as Change) : parseSaving(change as Saving);
}

type Saving = Extract<RequestedChange, { op: 'put' | 'overlay' }>;

async function parseSaving(change: Saving): Promise<Change> {
  const { platform, content, source: text, format } = change;
  const id =
    change.op === 'put'
      ? formatId(platform, change.version)
      : formatPlatformInEnv(platform, change.environment);
  if (content !== undefined && text === undefined && format === undefined) return change as Change;
  if (content !== undefined || typeof text !== 'string' || (format !== 'json' && format !== 'yaml'))
    throw new StemmaError(
      'invalid_request',
      `${id}: give "content", or else "source" and its "format", "json" or "yaml"`,
      { id },
    );
  try {
    const source = sourceOfText(text, format);
    if (format === 'json' && !isWithinLimit(source)) throw tooLarge('as received');
    return { ...change, source: source.text, content: await parseSourceAsync(source) };
  } catch (error) {
    if (!(error instanceof JsonError)) throw error;
    const { line, column } = error.place ?? {};
    throw new StemmaError(error.code, `${id}: ${error.message}`, { id, line, column });
  }
}

const OUTGROWN = {
  code: 'drops_comments',
  path: '',
  advice: 'this takes its source past the limit, so only its value is kept; split the document',
} as const;

function expandedAliases(id: string, anchors: readonly string[]): Warning {
  const aliases = listSome(anchors.map((anchor) => quote(`*${anchor}`)));
  const advice = `what came from ${aliases} keeps its value, so it is written out and no longer follows the anchor; to change both, edit the text`;
  return asWarning(id, { code: 'expands_alias', path: '', advice });
}

/** Edits the source of each document that is written without one, or the reverse. */
export async function fitSources(
  before: Snapshot,
  { wanted, writes }: Prepared,
): Promise<Required<Pick<Prepared, 'writes' | 'warnings' | 'notices'>>> {
  const given = wanted.filter(({ kind }) => kind === 'source');
  const warnings: Warning[] = [];
  const notices: Warning[] = [];
  if (before.sources.size + given.length === 0) return { writes, warnings, notices };
  const documents = new Set(wanted.filter(isDocument).map(({ key }) => key));
  const sourced = new Set(given.map(({ key }) => key));
  const fitted: Write[] = [];
  async function fit(key: string, text: Slot, content: Slot): Promise<void> {
    const source = sourceOfValue(text);
    const onExpanded = (anchors: readonly string[]) => notices.push(expandedAliases(key, anchors));
    const value = sourceValue(
      source && isObject(content) ? await editSourceAsync(source, content, onExpanded) : undefined,
    );
    if (source && isObject(content) && value === undefined) warnings.push(asWarning(key, OUTGROWN));
    if (!equal(value, before.sources.get(key))) fitted.push({ kind: 'source', key, value });
    await nextSlice();
  }

  for (const write of writes) {
    const { kind, key, value } = write;
    if (kind === 'source' && !documents.has(key)) {
      await fit(key, value, currentValue(before, { kind: kindOfDocument(key), key }));
      continue;
    }
    fitted.push(write);
    if (!isDocument(write) || sourced.has(key) || !before.sources.has(key)) continue;
    // Its limits and directives are checked first, so that a refusal is quick.
    if (isObject(value)) await runWithinMemory(compileDocument(key, value));
    await fit(key, before.sources.get(key), value);
  }
  return { writes: fitted, warnings, notices };
}
