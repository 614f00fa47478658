export { type KongMatchOptions, type KongScheme, kong } from './scheme.js';
export type { KongVersion } from './version.js';
