export { maven } from './scheme.js';
export type { MavenVersion } from './version.js';
