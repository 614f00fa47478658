import type { PickedReader } from '../../core/kinds/proposal.js';
import { formatPlatformInEnv } from '../../core/model/names.js';
import { type Question, questionsAt } from '../../core/proposals/proof.js';
import type { Review } from '../../core/proposals/review.js';
import { quorumOf } from '../../core/proposals/stages.js';
import type { Readers } from '../readers/readers.js';
import type { Change } from '../readers/survey.js';
import { bucketOf } from './buckets.js';

/** Time enough to reconnect, or to restart under the same name. */
const AWAY_MS = 5000;

interface Eligible extends PickedReader {
  readonly bucket: number;
}

/**
 * The readers that a stage with a `count` is to cover. It keeps those that it has, fills up, and replaces those that have gone.
 *
 * @param index Of the stage, from 0.
 */
export async function pickReaders(
  readers: Readers,
  review: Review,
  change: Change,
  index: number,
): Promise<PickedReader[]> {
  const { stages, seed, picks = [] } = review.record;
  const stage = index + 1;
  const most = stages[index]?.count ?? 0;
  if (most === 0) return [];
  const old = picks.filter((each) => each.stage === stage);
  const oldNames = new Set(old.map(({ reader }) => reader));
  const questions = questionsAt(review, index);
  const own = questions.at(-1) as Question;
  // For each question, the best readers that could answer it, and those of the old ones that still can.
  const pools = questions.map((question) => ({
    question,
    best: new Map<string, Eligible>(),
    worst: Infinity,
    kept: new Set<string>(),
  }));
  const now = Date.now();

  await readers.refresh();
  await readers.survey(
    change,
    ({ reader: { name, reference, instance, mayWrite, state, seenAt }, presence }) => {
      const { platform, environment } = reference;
      if (instance === undefined || mayWrite || !own.isThere(environment)) return;
      const isOld = oldNames.has(name);
      // In place of one that has refused, another would only get the same bad value.
      const stays = isOld && (presence !== 'gone' || state === 'refused' || now - seenAt < AWAY_MS);
      if (isOld ? !stays : presence !== 'live') return;
      const bucket = bucketOf(seed, name);
      for (const pool of pools) {
        if (!pool.question.heeds(platform, environment)) continue;
        if (stays) pool.kept.add(name);
        else if (bucket <= pool.worst) {
          pool.best.set(name, {
            stage,
            reader: name,
            reads: formatPlatformInEnv(platform, environment),
            bucket,
          });
          if (pool.best.size < 2 * most) continue;
          const first = inOrder(pool.best).slice(0, most);
          pool.best = new Map(first.map((each) => [each.reader, each]));
          pool.worst = first.at(-1)?.bucket as number;
        }
      }
    },
  );

  const staying = pools.at(-1)?.kept as Set<string>;
  const gone = old.filter(({ reader }) => !staying.has(reader));
  const replaceable = Math.min(
    gone.length,
    most - (stage === review.record.stage ? (review.record.replaced ?? 0) : 0),
  );
  const room = most - old.length + replaceable;
  const added = new Map<string, PickedReader>();
  // A policy counts only the witnesses of what it guards, so it first gets as many of those as it needs.
  for (const { question, best, kept } of pools) {
    let wanted = question === own ? room : (quorumOf(question.proof)?.readers ?? 0) - kept.size;
    for (const { bucket: _, ...pick } of inOrder(best)) {
      if (wanted <= 0 || added.size === room) break;
      if (question !== own || !added.has(pick.reader)) wanted--;
      added.set(pick.reader, pick);
    }
  }
  // With nobody to take its place, one that has gone may yet come back.
  const dropped = gone.slice(0, Math.max(0, old.length + added.size - most));
  return [...old.filter((each) => !dropped.includes(each)), ...added.values()];
}

function inOrder(eligible: ReadonlyMap<string, Eligible>): Eligible[] {
  return [...eligible.values()].sort(
    (a, b) => a.bucket - b.bucket || (a.reader < b.reader ? -1 : 1),
  );
}
