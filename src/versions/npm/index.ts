// node-semver's interface on our engine. docs/versions-npm.md lists where they differ.
import * as named from './named.js';

export * from './named.js';
export default named;
