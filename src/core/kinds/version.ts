import { requireObject } from '../../json/errors.js';
import { platformOf } from '../model/names.js';
import type { RecordKind } from './kind.js';

/** The key is its id, and the value its document, or `null` while it is unpublished. */
export const version: RecordKind = {
  format: 1,
  parse: (_id, value) => (value === null ? null : requireObject(value)),
  platformOf,
  valueIn({ entries }, id) {
    const document = entries.get(id)?.document;
    return document && (document.published ? document.content : null);
  },
};
