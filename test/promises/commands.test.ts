import { expect, it } from 'vitest';
import { THIS_BUILD } from '../support/processes.js';
import { runScript, scriptOf } from './support/command-script.js';
import { breaks } from './support/compare.js';
import { allHelpOf, helpsOf } from './support/help.js';
import { describeReleases } from './support/released.js';
import { EXACT, signOnMode } from './support/rich-store.js';

describeReleases((release) => {
  it('every command is still there, with its arguments and flags', () => {
    const released = allHelpOf(release.build);
    const today = helpsOf(
      THIS_BUILD,
      released.map(({ command }) => command),
    );
    const lost = released.flatMap((was, index) => {
      const is = today[index];
      const name = ['stemma', ...was.command].join(' ');
      if (!is) return [name];
      const gone = was.offers.filter((offer) => !is.offers.includes(offer));
      if (is.fewest > was.fewest || is.most < was.most) gone.push('(its count of arguments)');
      return gone.map((offer) => `${name} ${offer}`);
    });
    expect(released.flatMap(({ offers }) => offers)).toContain('--db, env STEMMA_DB');
    expect(lost).toEqual([]);
  });

  it('the script below has every command that talks to a server', () => {
    const remote = allHelpOf(release.build)
      .filter(({ offers }) => offers.includes('--url VALUE'))
      .map(({ command }) => command.join(' '));
    const isRun = (name) =>
      name === 'watch' || scriptOf(release.format).some((line) => line.startsWith(`${name} `));
    expect(remote).toContain('token create');
    expect(remote.filter((name) => !isRun(name))).toEqual([]);
  });

  // What the server itself answers is compared in the tests of routes and stores.
  it("the released commands work on today's server, and today's print what they do", async () => {
    const mode = await signOnMode();
    const [released, today] = await Promise.all(
      [release.build, THIS_BUILD].map((build) => runScript(build, release.format, mode)),
    );
    expect(released.watch).toEqual(['{"timeout":60}', EXACT]);
    expect(breaks(released, today)).toEqual([]);
  });
});
