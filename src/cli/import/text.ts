// The text of an imported document.

import { EXTENDS } from '../../core/model/directives.js';
import { equal } from '../../json/equal.js';
import { formatOfFile } from '../../json/read.js';
import { editSource, tryParsing } from '../../json/source/edit.js';
import { plainSource, type Source } from '../../json/source/source.js';
import { commentsInYaml, printCommented } from './comments.js';
import { splitDocuments } from './formats.js';
import type { Draft } from './tool.js';

/** @param existing The file that it replaces, whose format it must have. */
export function textOf(draft: Draft, existing: string | undefined): Source {
  const { content, inputs } = draft;
  const yamls = inputs.filter(({ path }) => formatOfFile(path) === 'yaml');
  const isYaml = (inputs.length === 1 && yamls.length === 1) || draft.comments?.length;
  const format = existing ? formatOfFile(existing) : isYaml ? 'yaml' : 'json';
  const kept = editedOriginal(draft, format);
  if (kept) return kept;

  const comments =
    draft.comments ?? yamls.flatMap(({ text }) => splitDocuments(text).flatMap(commentsInYaml));
  const commented = { format, text: format === 'yaml' ? printCommented(content, comments) : '' };
  // A comment can hold a character that YAML forbids.
  const isCommented = format === 'yaml' && equal(tryParsing(commented), content);
  for (const input of inputs) {
    const isCarried = isCommented && (draft.comments !== undefined || yamls.includes(input));
    if (!isCarried && /^\s*(?:#(?!---)|\/[/*])/m.test(input.text))
      input.note('its comments are not carried over');
  }
  if (isCommented) return commented;
  return format === 'yaml' ? { format, text: printCommented(content, []) } : plainSource(content);
}

/** Where it comes from one file that we can read as it is, it keeps that file's layout. */
function editedOriginal(
  { content, inputs, comments }: Draft,
  format: Source['format'],
): Source | undefined {
  const [only, other] = inputs;
  if (!only || other || formatOfFile(only.path) !== format) return undefined;
  const original = { format, text: only.text };
  const value = tryParsing(original);
  const data = new Map([...content].filter(([key]) => key !== EXTENDS));
  return value && (!comments || equal(value, data)) ? editSource(original, content) : undefined;
}
