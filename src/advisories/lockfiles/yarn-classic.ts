import type { JsonObject } from '../../json/value.js';
import type { Inventory } from './inventory.js';
import { LockfileError } from './lockfile.js';
import { mapping, optionalText, textField, unknownSource, unknownVersion } from './shape.js';
import { before, kindOf, releaseAt, splitName } from './sources.js';
import { parseYarnClassic } from './syntax/yarn-classic.js';

const HEADER = /^# yarn lockfile v(\S*)/m;
/** `npm:` may also stand before a mere range. */
const ALIAS = /^npm:(?![\s^~<>=*]|v?\d+(?:\.|$)|$)/;

/** Reads the format of Yarn 1, and gives its entries. */
export function readClassic(text: string, inventory: Inventory): JsonObject {
  const version = HEADER.exec(text)?.[1];
  if (version !== undefined && version !== '1') throw unknownVersion(version, 'v1, and __metadata');
  const entries = parseYarnClassic(text);
  if (version === undefined && entries.size === 0) {
    throw new LockfileError('the file has no entries and no "# yarn lockfile v1" line');
  }
  inventory.each(entries, (entry, key) => readEntry(key, mapping(entry, 'it'), inventory));
  return entries;
}

/**
 * A key lists every request that the entry answers. Under `resolutions`, ordinary ranges share it
 * with the alias or the place that replaced them, and that one decides.
 */
function readEntry(key: string, entry: JsonObject, inventory: Inventory): void {
  if (entry.get('resolution') !== undefined) {
    throw new LockfileError('it is in the format of Yarn 2 and later, but "__metadata" is missing');
  }
  const requests = key.split(', ').map(splitName);
  const version = textField(entry.get('version'), 'version');
  const resolved = optionalText(entry.get('resolved'), 'resolved') ?? '';
  const url = before(resolved, '#');

  const place = requests.find(([, request]) => kindOf(request) !== 'range');
  if (place) {
    const [name, request] = place;
    const isOnDisk = ['local', 'packed'].includes(kindOf(request)) && releaseAt(url) === undefined;
    const source = isOnDisk || kindOf(resolved) === 'range' ? request : resolved;
    inventory.addPackedAs(
      isOnDisk ? (optionalText(entry.get('name'), 'name') ?? name) : name,
      source,
      version,
    );
    return;
  }

  const aliases = requests.filter(([, request]) => ALIAS.test(request));
  const names =
    aliases.length > 0
      ? aliases.map(([, alias]) => splitName(alias.slice('npm:'.length))[0])
      : requests.map(([name]) => name);
  for (const [, request] of requests) {
    if (/^(?!npm:)[\w+-]+:/.test(request)) throw unknownSource(request);
  }
  const [first = '', ...others] = new Set(names);
  if (kindOf(resolved) === 'git') {
    inventory.skip(first, resolved);
    return;
  }
  inventory.add(first, version, url);
  for (const name of others) inventory.add(name, version);
}
