import { EMPTY_OBJECT, isObject } from '../../json/value.js';
import { groupBy } from '../../support/collections.js';
import type { RequestedChange } from '../../wire/commits.js';
import { isDocument, ownerOf } from '../kinds/index.js';
import { schemeOfValue } from '../kinds/platform.js';
import { secretOfValue } from '../kinds/secret.js';
import { sourceOfValue } from '../kinds/source.js';
import { deleting, saving } from '../model/changes.js';
import { platformOf, splitPlatformInEnv, versionOf } from '../model/names.js';
import { DEFAULT_SCHEME } from '../model/schemes.js';
import { maskOf, splitSecretKey } from '../model/secrets.js';
import type { Write } from '../model/writes.js';
import type { Viewer } from '../visibility.js';

/** Writes as the changes that ask for them, for those that a viewer may read. */
export function changesOf(writes: readonly Write[], viewer: Viewer): RequestedChange[] {
  const shown = writes.filter((write) => viewer.canRead(ownerOf(write) as string));
  const byPlatform = groupBy(shown, ({ key }) => splitPlatformInEnv(platformOf(key))[0]);
  return [...byPlatform].flatMap(([platform, own]): RequestedChange[] => {
    const declared = own.find(({ kind }) => kind === 'platform');
    if (declared && declared.value === undefined) return [{ op: 'delete', platform }];

    const versions = own.filter(({ value }) => value === null).map(({ key }) => versionOf(key));
    const scheme = declared?.value ? schemeOfValue(declared.value).name : DEFAULT_SCHEME;
    const saves = [...groupBy(own, ({ key }) => key).values()].flatMap(changeOf);
    // A save makes its platform, unless that has a scheme of its own.
    const isImplied =
      versions.length === 0 &&
      scheme === DEFAULT_SCHEME &&
      (!declared || saves.some(({ op }) => op === 'put'));
    const listing = { ...(declared && { scheme }), ...(versions.length > 0 && { versions }) };
    return isImplied ? saves : [{ op: 'platform', platform, ...listing }, ...saves];
  });
}

/** @param writes Of one id: its document, its source, or both. Or of one secret. */
function changeOf(writes: readonly Write[]): RequestedChange[] {
  const [{ kind, key, value }] = writes as [Write];
  if (kind === 'secret') {
    const saved = secretOfValue(key, value);
    return [
      {
        op: 'secret',
        ...splitSecretKey(key),
        ...(saved ? { mask: maskOf(saved) } : { value: null }),
      },
    ];
  }
  const document = writes.find(isDocument);
  const text = writes.find(({ kind }) => kind === 'source');
  const source = sourceOfValue(text?.value);
  if (text && source)
    return [{ ...saving(text.key, EMPTY_OBJECT, source), content: undefined } as RequestedChange];
  if (!document || document.value === null) return [];
  return [isObject(document.value) ? saving(document.key, document.value) : deleting(document.key)];
}
