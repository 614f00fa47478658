export { type ErrorCode, StemmaError } from './core/errors.js';
export type { PlatformListing } from './core/read.js';
export type { CommitResult, ResolvedDocument } from './core/results.js';
export { JsonError } from './json/errors.js';
export { parseJson } from './json/parse-json.js';
export { toPlain } from './json/plain.js';
export { printJson } from './json/print.js';
export { type JsonArray, JsonNumber, type JsonObject, type JsonValue } from './json/value.js';
export type { CommitOptions } from './registry/engine.js';
export {
  type Change,
  openRegistry,
  type ReadOptions,
  type Registry,
  type RegistryOptions,
} from './registry/registry.js';
export { type Server, type ServerOptions, startServer } from './server/start.js';
export { StoreError } from './store/database.js';
