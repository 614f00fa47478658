import type { Warning } from '../../wire/commits.js';
import { BUCKETS } from '../../wire/names.js';
import { platformsInEnvOf } from '../proposals/reach.js';
import type { Review } from '../proposals/review.js';
import { audienceOf, exposedBy } from '../proposals/stages.js';
import type { Viewer } from '../visibility.js';

/** A stage that serves nothing new gives a false sense of having tried the change. */
export function stageRemarks(
  { id, record: { stages, state }, scope, staging, snapshot: { environments } }: Review,
  viewer: Viewer,
): { warnings: Warning[]; notices: Warning[] } {
  const warnings: Warning[] = [];
  const notices: Warning[] = [];
  const places = [undefined, ...environments.keys()];
  // Where the viewer cannot read, a stage is taken to serve something: else this would tell whether it does.
  const unseen = (place: string | undefined) => place !== undefined && !viewer.holds(place);
  const audiencesAfter = (count: number) =>
    JSON.stringify(
      places.map((place) => {
        const audience = audienceOf(stages.slice(0, count), environments, place);
        return (
          audience && [
            audience.buckets,
            audience.hasNameless,
            audience.buckets < BUCKETS && audience.readers.size + audience.count,
          ]
        );
      }),
    );

  for (const [index, stage] of state === 'open' && scope ? stages.entries() : []) {
    const name = `stage ${index + 1} of ${id}`;
    const [first] = platformsInEnvOf(
      exposedBy([stage], environments, scope?.answerable ?? new Map()),
    );
    if (
      !first &&
      !places.some((place) => unseen(place) && audienceOf([stage], environments, place))
    ) {
      const message = `${name} serves nobody anything new; check its environments`;
      (viewer.seesAll ? warnings : notices).push({ code: 'matches_nothing', message, id });
    } else if (audiencesAfter(index + 1) === audiencesAfter(index)) {
      const message = `${name} adds no reader: stages add up, and the earlier ones cover all that it names`;
      notices.push({ code: 'stage_adds_nobody', message, id });
    }
  }
  for (const shortfall of staging.shortfallsAt(stages.length))
    warnings.push({ code: 'lacks_canary', message: `${id} cannot land without ${shortfall}`, id });
  return { warnings, notices };
}
