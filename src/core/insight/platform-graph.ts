import { mapTask, sortTask } from '../../support/collections.js';
import { isPauseDue, type Task } from '../../support/task.js';
import type { PlatformGraph, PlatformGraphQuery } from '../../wire/insight.js';
import type { Environment } from '../model/environment.js';
import { formatId, formatPlatformInEnv, platformOf, splitPlatformInEnv } from '../model/names.js';
import { publishedIds, type Snapshot } from '../model/snapshot.js';
import { sees, type Viewer } from '../visibility.js';
import { nodeOfVersion } from './graph.js';

const MOST_VERSIONS_OF_ONE = 12;

type Edge = PlatformGraph['edges'][number];

/** The inheritance graph with each platform as one node, but for those that are expanded. */
export function* platformGraph(
  snapshot: Snapshot,
  viewer: Viewer,
  { expand = '', around, limit = 40 }: PlatformGraphQuery,
  environment?: Environment,
): Task<PlatformGraph> {
  const expanded = new Set(expand.split(','));
  const nodeOf = (id: string) => (expanded.has(platformOf(id)) ? id : platformOf(id));
  const platforms = yield* mapTask(snapshot.platforms.values(), (each) =>
    viewer.canRead(each.name) ? each : undefined,
  );

  /** An overlay stands for each version of its platform, if it applies in the environment. */
  function* versionsOf(users: Iterable<string>): Iterable<[id: string, overlay?: string]> {
    for (const user of users) {
      const [platform, name] = splitPlatformInEnv(user);
      if (name === undefined) yield [user];
      else if (
        environment?.lineage.includes(name) &&
        viewer.canRead(formatPlatformInEnv(platform, environment.name))
      )
        for (const id of publishedIds(snapshot, platform)) yield [id, user];
    }
  }

  const edges = new Map<string, Edge>();
  const heirCounts = new Map<string, number>();
  const neighbours = new Set([around]);
  for (const { name } of platforms) {
    for (const { reference, target, users } of [snapshot.links, snapshot.overlayLinks].flatMap(
      (links) => [...links.toPlatform(name)],
    )) {
      for (const [user, overlay] of versionsOf(users)) {
        if (isPauseDue()) yield;
        if (!sees(viewer, user)) continue;
        if (name === around || platformOf(user) === around)
          neighbours.add(name).add(platformOf(user));
        for (const parent of [name, target])
          heirCounts.set(parent, (heirCounts.get(parent) ?? 0) + 1);
        const edge = { from: nodeOf(user), to: nodeOf(target), reference: reference.text, overlay };
        if (edge.from !== edge.to) edges.set(`${edge.from} ${edge.reference} ${overlay}`, edge);
      }
    }
    if (isPauseDue()) yield;
  }

  // What was asked for comes first, and then what most others depend on.
  const weightOf = (name: string) =>
    name === around || expanded.has(name) ? 1e9 : (heirCounts.get(name) ?? 0);
  const ranked = yield* sortTask(
    yield* mapTask(platforms, (each) =>
      around === undefined || neighbours.has(each.name)
        ? { platform: each, rank: `${2e9 - weightOf(each.name)} ${each.name}` }
        : undefined,
    ),
    ({ rank }) => rank,
  );

  let omitted = Math.max(0, ranked.length - limit);
  const nodes = ranked.slice(0, limit).flatMap(({ platform }): PlatformGraph['nodes'] => {
    const { name, listed } = platform;
    if (!expanded.has(name) || listed.length === 0) return [{ id: name, versions: listed.length }];
    const ids = listed.map((version) => formatId(name, version)).reverse();
    const shown = [
      ...ids.filter((id) => heirCounts.has(id)),
      ...ids.filter((id) => !heirCounts.has(id)),
    ];
    omitted += Math.max(0, ids.length - MOST_VERSIONS_OF_ONE);
    return shown.slice(0, MOST_VERSIONS_OF_ONE).map((id) => nodeOfVersion(snapshot, id));
  });
  const drawn = new Set(nodes.map(({ id }) => id));
  const between = yield* mapTask(edges.values(), (edge) =>
    drawn.has(edge.from) && drawn.has(edge.to) ? edge : undefined,
  );
  return {
    nodes,
    edges: yield* sortTask(between, (each) => `${each.from} ${each.reference}`),
    omitted,
  };
}
