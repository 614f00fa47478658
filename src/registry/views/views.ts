import {
  keyOfPrinting,
  type Printing,
  printingByKey,
  printOutput,
} from '../../core/formats/print.js';
import { propertiesOf } from '../../core/formats/properties.js';
import { printAllFlags } from '../../core/insight/flags.js';
import type { Entry } from '../../core/output/entry.js';
import { resolvedDocument } from '../../core/results.js';
import { joinName } from '../../core/spring/names.js';
import type { JsonObject } from '../../json/value.js';
import type { Task } from '../../support/task.js';
import type { OutputFormat } from '../../wire/names.js';
import { bufferOf, encodeJson } from './encode-json.js';

/** A way in which an entry is sent. */
export interface View {
  /** The same for views that give the same bytes. */
  readonly key: string;
  /** For a view of more than its entry: another one whenever the bytes may differ. */
  readonly stamp?: string;
  readonly contentType?: string;
  /** Present if it holds the values of secrets. */
  readonly revealing?: Revealing;
  /** @param outputOf Gives the outputs whose values it shows. By default they have masks. */
  print(entry: Entry, outputOf?: OutputOf): Task<Buffer>;
}

export type OutputOf = (entry: Entry) => Task<JsonObject>;

export interface Revealing {
  /** The same view with masks. */
  readonly masked: View;
  /** The keys of the secrets. */
  readonly secrets: readonly string[];
  open(): Promise<OutputOf>;
}

export const WITH_MASKS: OutputOf = (entry) => entry.build();

export const JSON_CONTENT_TYPE = 'application/json; charset=utf-8';

export const MEDIA_TYPES: Readonly<Record<OutputFormat, string>> = {
  json: JSON_CONTENT_TYPE,
  yaml: 'application/yaml; charset=utf-8',
  env: 'text/plain; charset=utf-8',
  properties: 'text/plain; charset=us-ascii',
};

export function outputView(printing: Printing): View {
  return {
    key: keyOfPrinting(printing),
    contentType: MEDIA_TYPES[printing.format ?? 'json'],
    *print(entry, outputOf = (each) => each.buildOnce()) {
      return yield* bufferOf(yield* printOutput(yield* outputOf(entry), printing));
    },
  };
}

export const OUTPUT_VIEW = outputView({});

export const DOCUMENT_VIEW: View = {
  key: 'document',
  *print(entry, outputOf = WITH_MASKS) {
    return yield* encodeJson({
      ...(yield* resolvedDocument(entry)),
      output: yield* outputOf(entry),
    });
  },
};

export const FLAGS_VIEW: View = {
  key: 'flags',
  *print(entry) {
    return yield* bufferOf(yield* printAllFlags(entry));
  },
};

/** One JSON object of properties. */
export const SPRING_VIEW: View = {
  key: 'spring',
  *print(entry, outputOf = WITH_MASKS) {
    return yield* encodeJson(yield* propertiesOf(yield* outputOf(entry), joinName));
  },
};

const FIXED_VIEWS = [DOCUMENT_VIEW, FLAGS_VIEW, SPRING_VIEW];

export function viewByKey(key: string): View {
  return FIXED_VIEWS.find((view) => view.key === key) ?? outputView(printingByKey(key));
}
