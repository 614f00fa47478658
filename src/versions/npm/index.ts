// node-semver's interface on our engine. docs/toolkit/versions-npm.md lists where they differ.
import * as named from './named.js';

export * from './named.js';
// A copy, since people's tests replace functions on it.
export default { ...named };
