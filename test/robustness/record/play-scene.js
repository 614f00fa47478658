import { setMaxListeners } from 'node:events';
import { seededRandom } from '../../../bench/support/measure.js';
import { BUILT, Cluster } from './cluster.js';

/**
 * Plays a scene on a cluster of its own, for so many `rounds` or `minutes`, and gives its history.
 * A round that takes over `roundMs` has hung.
 */
export async function playScene(
  Scene,
  { seed, rounds, minutes, command = BUILT, signal, onRound, roundMs = 600_000 },
) {
  const run = new AbortController();
  setMaxListeners(0, run.signal);
  signal?.addEventListener('abort', () => run.abort(signal.reason));
  const watchdog = setTimeout(() => run.abort(new Error('a round hung')), roundMs);
  const scene = new Scene(new Cluster(command, run), seededRandom(seed), run.signal);
  try {
    await scene.begin(command);
    const end = performance.now() + minutes * 60_000;
    for (let round = 0; minutes ? performance.now() < end : round < rounds; round++) {
      watchdog.refresh();
      await scene.play(round);
      onRound?.(scene.history);
    }
    return scene.history;
  } catch (error) {
    throw run.signal.reason ?? error;
  } finally {
    clearTimeout(watchdog);
    run.abort();
    await scene.close();
  }
}
