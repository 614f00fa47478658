// `@settings.json`

import { StemmaError } from '../../core/errors.js';
import { STORE, settings, settingsOfValue, settingsValue } from '../../core/kinds/settings.js';
import { DEFAULT_SETTINGS, type Settings } from '../../core/model/settings.js';
import type { JsonObject } from '../../json/value.js';
import { digestOf } from './state.js';

export const STORE_SETTINGS = '@settings';

/** The file says all of them: what it leaves out has its default. */
export function settingsIn(file: JsonObject): Settings {
  try {
    return settingsOfValue(settings.parse(STORE, file));
  } catch (error) {
    if (!(error instanceof StemmaError)) throw error;
    throw new StemmaError(
      error.code,
      `${error.message}; expected a file like {"expressions": true}`,
    );
  }
}

/** The default settings need no file, and so have none. */
export function digestOfSettings({
  expressions = DEFAULT_SETTINGS.expressions,
  attributes = DEFAULT_SETTINGS.attributes,
}: Partial<Settings>): string | undefined {
  const value = settingsValue({ expressions, attributes });
  return value && digestOf(value);
}
