import { isWorthKeeping, type Source } from '../../json/source/source.js';
import { isObject, type JsonObject, type Slot } from '../../json/value.js';
import { isOverlayId } from '../model/changes.js';
import { platformOf } from '../model/names.js';
import { parseFields, text } from './fields.js';
import type { RecordKind } from './kind.js';

const FIELDS = { format: text(), text: text() };

/** The key is the id of a version or an overlay, and the value `{"format", "text"}`. */
export const source: RecordKind = {
  format: 2,
  parse: (_id, value) => parseFields(FIELDS, value),
  platformOf,
  valueIn: ({ sources }, id) => sources.get(id),
};

export function sourceValue(written: Source | undefined): JsonObject | undefined {
  return written && isWorthKeeping(written)
    ? new Map([
        ['format', written.format],
        ['text', written.text],
      ])
    : undefined;
}

export function sourceOfValue(value: Slot): Source | undefined {
  if (!isObject(value)) return undefined;
  return {
    format: value.get('format') === 'yaml' ? 'yaml' : 'json',
    text: value.get('text') as string,
  };
}

export function kindOfDocument(id: string): 'overlay' | 'version' {
  return isOverlayId(id) ? 'overlay' : 'version';
}
