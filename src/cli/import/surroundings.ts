// An import is right by itself. This says where the rest of its folder makes the outputs differ from the other tool's.

import { listSome } from '../../support/text.js';
import { openDocumentFile } from '../files.js';
import { declarationsIn, ENVIRONMENTS } from '../folder/environments.js';
import type { FileFinder } from '../folder/files.js';
import { SETTINGS } from '../folder/tree.js';
import { tell } from '../terminal.js';

/** @param written By platform, the environments for which the import writes an overlay. */
export async function warnOfSurroundings(
  finder: FileFinder,
  version: string,
  written: ReadonlyMap<string, readonly string[]>,
): Promise<void> {
  const declared = await finder.find(ENVIRONMENTS);
  const declarations = declared ? declarationsIn((await openDocumentFile(declared)).content) : [];
  const parents = new Map(declarations.map(({ name, parent }) => [name, parent]));
  const overlaid = new Set([...written.values()].flat());
  for (const name of parents.keys()) {
    // A set also visits what is added to it, and ends on a circle of parents.
    const lineage = new Set([name]);
    for (const each of lineage) lineage.add(parents.get(each) ?? name);
    const above = [...lineage].slice(1).filter((each) => overlaid.has(each));
    if (above.length > 0)
      tell(
        `warning: ${name} also gets the values of ${listSome(above)}, as ${declared} puts it below that`,
      );
  }

  for (const [platform, environments] of written) {
    const names = (await finder.namesIn(platform)).filter((name) => name !== SETTINGS);
    const others = names.filter(
      (name) => name[0] !== '@' && name !== version.replace(/^v(?=\d)/, ''),
    );
    const leftOver = names.filter(
      (name) => name[0] === '@' && !environments.includes(name.slice(1)),
    );
    if (others.length > 0 && environments.length > 0)
      tell(
        `warning: the overlays of ${platform} apply to all its versions, so also to ${listSome(others)}`,
      );
    if (leftOver.length > 0)
      tell(
        `warning: ${platform} keeps ${listSome(leftOver)}, which these files do not give; delete what should no longer apply`,
      );
  }
}
