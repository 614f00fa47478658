// What could be tidied in a store. Each finding says what to do about it.

import { formatPointer } from '../../json/pointer.js';
import { sortBy } from '../../support/collections.js';
import { isPauseDue, type Task } from '../../support/task.js';
import { count, quote } from '../../support/text.js';
import type { Finding } from '../../wire/upkeep.js';
import { isOverlayId } from '../model/changes.js';
import { EXTENDS } from '../model/directives.js';
import { type Document, inside, pointerTo } from '../model/document.js';
import {
  formatId,
  formatPlatformInEnv,
  platformOf,
  splitPlatformInEnv,
  versionOf,
} from '../model/names.js';
import type { Platform } from '../model/platform.js';
import { labelOf, secretKey } from '../model/secrets.js';
import { parseSelector, select } from '../model/select.js';
import { findPlatform, type Snapshot, savedDocument } from '../model/snapshot.js';
import { ALL_WRITING, lockOf, type Rolling, type Writer, writableIds } from './documents.js';
import { unchangedWithout } from './fix.js';
import { overridesOf } from './overrides.js';

/** What only a running store knows. */
export interface Activity {
  readonly rolling?: readonly Rolling[];
  /** None if reads have not been counted for that long. */
  readonly recent?: Recent;
}

/** The plain ids of the versions that were saved, or read in any environment, in so many days. */
interface Recent {
  readonly ids: ReadonlySet<string>;
  readonly days: number;
}

export function* findingsIn(
  snapshot: Snapshot,
  writer: Writer,
  platform?: string,
  { rolling = [], recent }: Activity = {},
): Task<Finding[]> {
  const findings: Finding[] = [];
  for (const id of yield* writableIds(snapshot, writer, platform)) {
    const note = (code: Finding['code'], advice: string, path?: string) =>
      void findings.push({
        code,
        message: `${id}${path ? ` at ${quote(path)}` : ''}: ${advice}`,
        id,
        ...(path && { path }),
      });
    const lock = lockOf(snapshot, id);
    const doing = (advice: string) =>
      lock === undefined ? advice : `it is locked by ${lock}, so mend that in a later version`;

    const { redundant, doubtful, settled } = yield* overridesOf(snapshot, id, rolling);
    const removable = [...redundant];
    for (const path of doubtful)
      if (yield* unchangedWithout(snapshot, id, path)) removable.push(path);
    for (const path of removable) {
      const advice = doing('remove it, as "stemma lint --fix" does');
      note(
        'redundant_override',
        `every output would be the same without it; ${advice}`,
        formatPointer(path),
      );
      if (isPauseDue()) yield;
    }
    for (const path of settled) {
      const advice = doing('write that value alone');
      note('settled_condition', `every reader gets the same value; ${advice}`, formatPointer(path));
    }
    for (const { path, why, command } of outdatedIn(snapshot, writer, id))
      note('outdated_reference', `${why}; ${doing(`see what would change with ${command}`)}`, path);
    if (recent && isUnused(snapshot, id, recent)) {
      const advice =
        lock === undefined
          ? `delete it with "stemma delete ${id}"`
          : `an admin can lift the lock ${lock}, and delete it`;
      note(
        'unused_version',
        `nothing inherits it, and nobody has read it in ${count(recent.days, 'day')}; ${advice}`,
      );
    }
    yield;
  }
  return findings.concat(yield* unusedSecrets(snapshot, writer, platform));
}

/** Each reference once, at its first place. */
function* outdatedIn(
  snapshot: Snapshot,
  writer: Writer,
  id: string,
): Iterable<{ path: string; why: string; command: string }> {
  const [own] = splitPlatformInEnv(platformOf(id));
  const links = isOverlayId(id) ? snapshot.overlayLinks : snapshot.links;
  const seen = new Set<string>();
  for (const { reference, site } of (savedDocument(snapshot, id) as Document).uses) {
    if (reference.platform === own || seen.size === seen.add(reference.text).size) continue;
    if (!writer.canRead(reference.platform)) continue;
    const platform = findPlatform(snapshot, reference.platform) as Platform;
    const { name, scheme } = platform;
    const selected = scheme.parseVersion(versionOf(links.targetOf(reference.text)));
    const latest = select(platform, { kind: 'latest' });
    if (!latest || scheme.precedence(selected, latest) >= 0) continue;
    // A range can select a pre-release above the latest, or nothing.
    const range = scheme.majorRange(latest);
    const to = select(platform, parseSelector(scheme, range)) === latest ? range : latest;
    yield {
      path: pointerTo(inside(site, EXTENDS)),
      why: `${quote(reference.text)} selects ${selected}, and the latest is ${latest}`,
      command: `"stemma bump ${name} --from '<${latest}' --to '${to}' --platforms ${own} --dry-run"`,
    };
  }
}

function isUnused(snapshot: Snapshot, id: string, recent: Recent): boolean {
  if (isOverlayId(id) || recent.ids.has(id)) return false;
  const platform = findPlatform(snapshot, platformOf(id)) as Platform;
  const latest = select(platform, { kind: 'latest' });
  if (latest && id === formatId(platform.name, latest)) return false;
  return !snapshot.links.toVersion(id) && !snapshot.overlayLinks.toVersion(id);
}

function* unusedSecrets(snapshot: Snapshot, writer: Writer, only?: string): Task<Finding[]> {
  const findings: Finding[] = [];
  const named = new Map<string, Set<string>>();
  for (const there of snapshot.secrets.values()) {
    for (const [platform, secrets] of there) {
      if (only !== undefined && platform !== only) continue;
      const labels = named.get(platform) ?? (yield* secretsNamedBy(snapshot, platform));
      named.set(platform, labels);
      for (const secret of secrets.values()) {
        const place = formatPlatformInEnv(platform, secret.environment);
        if (labels.has(labelOf(secret)) || !writer.canWrite(place)) continue;
        const id = secretKey(secret);
        const message = `${id}: no placeholder of ${platform} names it; delete it with "stemma secret delete ${place} ${secret.name}"`;
        findings.push({ code: 'unused_secret', message, id });
        if (isPauseDue()) yield;
      }
    }
  }
  return sortBy(findings, ({ id }) => id);
}

function* secretsNamedBy(snapshot: Snapshot, platform: string): Task<Set<string>> {
  const labels = new Set<string>();
  for (const id of yield* writableIds(snapshot, ALL_WRITING, platform))
    for (const secret of (savedDocument(snapshot, id) as Document).secrets)
      labels.add(labelOf(secret));
  return labels;
}
