import { requireObject } from '../../json/errors.js';
import { findOverlay } from '../model/environment.js';
import { checkEnvironmentName, checkPlatformName, splitPlatformInEnv } from '../model/names.js';
import type { RecordKind } from './kind.js';

/** The key is its id, such as `core@prod`, and the value its document. */
export const overlay: RecordKind = {
  format: 2,
  parse(id, value) {
    const [platform, environment = ''] = splitPlatformInEnv(id);
    checkPlatformName(platform);
    checkEnvironmentName(environment);
    return requireObject(value);
  },
  platformOf: (id) => id,
  valueIn: ({ environments }, id) => findOverlay(environments, id)?.saved.content,
};
