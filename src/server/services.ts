import type { Engine } from '../registry/engine.js';
import type { ResponseCache } from './response-cache.js';

/** What the routes work with. */
export interface Services {
  readonly engine: Engine;
  readonly responses: ResponseCache;
}
