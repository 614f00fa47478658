import { isPauseDue, type Task } from '../../support/task.js';
import type { Site } from '../model/document.js';
import type { Spot } from './spots.js';

/** A spot at its place in one tree, with what a walk over that tree knows of it. */
export class Place<Input, Result> {
  state: 'new' | 'waiting' | 'done' = 'new';
  result: Result | undefined;
  #members: Map<string, Place<Input, Result>> | undefined;

  /**
   * @param input What the walk starts from here, such as the merged value.
   * @param inputAt Gives that of a member.
   */
  constructor(
    readonly spot: Spot,
    readonly input: Input,
    private readonly inputAt: (input: Input, key: string) => Input,
    readonly site?: Site,
  ) {}

  /** Nothing if no template is there. */
  member(key: string): Place<Input, Result> | undefined {
    const spot = this.spot.members?.get(key);
    if (!spot) return undefined;
    this.#members ??= new Map();
    let member = this.#members.get(key);
    if (!member) {
      const site = { parent: this.site, key, depth: (this.site?.depth ?? 0) + 1 };
      member = new Place(spot, this.inputAt(this.input, key), this.inputAt, site);
      this.#members.set(key, member);
    }
    return member;
  }
}

/** A task that can also yield a place, and goes on once that has its result. */
// biome-ignore lint/suspicious/noConfusingVoidType: it is what a task yields
export type Visit<At, Result> = Generator<At | void, Result, void>;

/**
 * Visits each place that is needed once, and gives the first one's result. It keeps its own stack:
 * chains of placeholders have no length limit.
 *
 * @param inCircle Gives what to throw, for places that each need the next, and the last the first.
 */
export function* walk<Input, Result>(
  first: Place<Input, Result>,
  visit: (place: Place<Input, Result>) => Visit<Place<Input, Result>, Result>,
  inCircle: (places: Place<Input, Result>[]) => Error,
): Task<Result> {
  const places = [first];
  const visits = [visit(first)];
  first.state = 'waiting';
  for (let top = visits.at(-1); top; top = visits.at(-1)) {
    const step = top.next();
    if (step.done) {
      const place = places.pop() as typeof first;
      visits.pop();
      place.result = step.value;
      place.state = 'done';
    } else if (!step.value) {
      yield;
    } else if (step.value.state === 'waiting') {
      throw inCircle(places.slice(places.indexOf(step.value)));
    } else if (step.value.state === 'new') {
      step.value.state = 'waiting';
      places.push(step.value);
      visits.push(visit(step.value));
    }
    if (isPauseDue()) yield;
  }
  return first.result as Result;
}
