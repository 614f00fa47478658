// Notices of what a proposal's stages would not try, going by the readers that are live now.

import { unlessRefused } from '../../core/errors.js';
import { appliesIn } from '../../core/model/environment.js';
import { formatPlatformInEnv } from '../../core/model/names.js';
import type { Entry } from '../../core/output/entry.js';
import type { Demand } from '../../core/proposals/canary.js';
import { platformsInEnvOf, type Reach } from '../../core/proposals/reach.js';
import type { Review } from '../../core/proposals/review.js';
import { type Audience, audienceOf, begunStages, quorumOf } from '../../core/proposals/stages.js';
import { locateIn } from '../../core/read.js';
import type { Viewer } from '../../core/visibility.js';
import { canonical } from '../../json/canonical.js';
import { Comparer } from '../../json/value-changes.js';
import { runInSlices, type Task } from '../../support/task.js';
import { listSome } from '../../support/text.js';
import type { Warning } from '../../wire/commits.js';
import type { Stage } from '../../wire/proposals.js';
import { keyOfReference } from '../readers/delivery.js';
import { targetOfReader } from '../readers/outlook.js';
import type { Reader } from '../readers/reader.js';
import type { Readers } from '../readers/readers.js';
import type { Change } from '../readers/survey.js';
import { entryFor } from '../views/for-reader.js';
import { isCovered } from './buckets.js';
import { pickReaders } from './picks.js';

/** For the stages that are yet to end. */
export async function coverageNotices(
  readers: Readers,
  review: Review,
  change: Change,
  viewer: Viewer,
): Promise<Warning[]> {
  const { id, record, snapshot, scope, staging } = review;
  // A notice would tell the viewer what the change does where they cannot read.
  const isHidden = (reach: Reach) =>
    !viewer.seesAll && [...platformsInEnvOf(reach)].some((each) => !viewer.canRead(each));
  const notices: Warning[] = [];
  for (const [index, stage] of record.stages.entries()) {
    const served = new Map(
      [...(scope?.answerable ?? [])].filter(([place]) =>
        appliesIn(stage.environments, snapshot.environments, place),
      ),
    );
    if (index + 1 < record.stage || isHidden(served)) continue;
    const name = `stage ${index + 1} of ${id}`;
    if (await coversNobody(readers, review, change, stage, served)) {
      const message = [
        `${name} would reach none of today's live readers`,
        stage.count && 'it picks only readers that report, with a token that cannot write',
        quorumOf(stage.proof) &&
          'if it changes no reader that reports, its proof takes an approval instead',
      ]
        .filter(Boolean)
        .join('; ');
      notices.push({ code: 'covers_nobody', message, id });
      continue;
    }
    const demands = staging.canariesAt(index).filter(({ guarded }) => !isHidden(guarded));
    const untried = await untriedAt(readers, review, change, index, demands);
    if (untried.length === 0) continue;
    const message = `${name} is the canary, but none of the readers that it would reach today gets the change to ${listSome(untried, 3)}; cover such a reader, or propose that by itself`;
    notices.push({ code: 'untried_change', message, id });
  }
  return notices;
}

async function coversNobody(
  readers: Readers,
  { record, snapshot }: Review,
  change: Change,
  stage: Stage,
  served: Reach,
): Promise<boolean> {
  const audiences = new Map(
    [...served.keys()].map((place) => [place, audienceOf([stage], snapshot.environments, place)]),
  );
  // Reads that give no name are in no list, and with no hold a stage is not there to try anything.
  const needsNoNames =
    !quorumOf(stage.proof) &&
    ([...audiences.values()].some((each) => each?.hasNameless) || stage.holdSeconds === 0);
  if (needsNoNames) return false;

  let isAnyCovered = false;
  await readers.survey(change, ({ reader, presence, wouldFail }) => {
    const { name, reference, instance, mayWrite } = reader;
    const audience = presence === 'gone' ? undefined : audiences.get(reference.environment);
    const mayBePicked = stage.count && instance !== undefined && !mayWrite && !wouldFail;
    isAnyCovered =
      audience !== undefined && (Boolean(mayBePicked) || isCovered(audience, record.seed, name));
    return isAnyCovered;
  });
  return !isAnyCovered;
}

/** One proposal can change guarded outputs in different ways, and a canary vouches only for those that its readers get. */
async function untriedAt(
  readers: Readers,
  review: Review,
  change: Change,
  index: number,
  demands: readonly Demand[],
): Promise<string[]> {
  const { record, snapshot } = review;
  if (demands.length === 0) return [];
  const picks = await pickReaders(readers, review, change, index);
  const [named] = begunStages({ ...record, stage: index + 1, picks }).slice(index) as [Stage];

  const groups = new Map<string, Group>();
  await readers.survey(change, ({ reader, presence }) => {
    const { name, reference } = reader;
    const { platform, environment } = reference;
    if (
      presence === 'gone' ||
      !demands.some(({ guarded }) => guarded.get(environment)?.has(platform))
    )
      return;
    const key = `${keyOfReference(reference)} ${sidesOf(reader, change).map((entry) => entry?.choice?.key)}`;
    const group = groups.get(key) ?? {
      reader,
      audience: audienceOf([named], snapshot.environments, environment),
      isTried: false,
    };
    group.isTried ||= group.audience !== undefined && isCovered(group.audience, record.seed, name);
    groups.set(key, group);
  });
  return runInSlices(untriedAmong([...groups.values()], change));
}

function sidesOf(reader: Reader, { store, candidate }: Change): (Entry | undefined)[] {
  const target = targetOfReader(reader, reader.sent);
  return [store, candidate].map((side) =>
    unlessRefused(() => entryFor(locateIn(side, target), target)),
  );
}

/** The readers of one reference who get the same cases. */
interface Group {
  readonly reader: Reader;
  readonly audience: Audience | undefined;
  isTried: boolean;
}

function* untriedAmong(groups: readonly Group[], change: Change): Task<string[]> {
  const comparer = new Comparer();
  const seen = new Set<string>();
  const untried: string[] = [];
  for (const { reader, isTried } of groups.toSorted(
    (a, b) => Number(b.isTried) - Number(a.isTried),
  )) {
    const { reference } = reader;
    const [old, now] = sidesOf(reader, change);
    const where = formatPlatformInEnv(reference.platform, reference.environment);
    const changes =
      old && now ? yield* comparer.changes(yield* old.build(), yield* now.build()) : [];
    for (const { path, to } of changes) {
      const key = `${path} ${to === undefined ? '' : yield* canonical(to)}`;
      if (!isTried && !seen.has(key)) untried.push(`${path} in ${where}`);
      seen.add(key);
    }
    yield;
  }
  return untried;
}
