import { execFile } from 'node:child_process';
import { mkdir, mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join, sep } from 'node:path';
import { promisify } from 'node:util';
import { quote } from '../../support/text.js';
import type { PlatformListing } from '../../wire/platforms.js';
import { CliError } from '../terminal.js';
import { readAnyTree, type Tree } from './tree.js';

/** What GitHub and GitLab give as the commit before a branch's first push. */
const NO_COMMIT = /^0{40,}$/;

/** A folder as it was at a commit of the repository that it is in. It was empty if it did not exist. */
export async function treeAt(
  dir: string,
  ref: string,
  known: readonly PlatformListing[],
): Promise<Tree> {
  const scratch = await mkdtemp(join(tmpdir(), 'stemma-since-'));
  let copy = scratch;
  try {
    if (!NO_COMMIT.test(ref)) copy = await checkOut(dir, ref, scratch);
    return await readAnyTree(copy, known, () => {});
  } catch (error) {
    if (!(error instanceof Error && error.message.includes(copy + sep))) throw error;
    const message = error.message.replaceAll(copy, dir);
    throw new CliError(`at ${ref}, ${message}; give --since the last commit that was pushed`);
  } finally {
    await rm(scratch, { recursive: true, force: true });
  }
}

/** Gives where in the scratch folder the copy is. The repository's own index is left alone. */
async function checkOut(dir: string, ref: string, scratch: string): Promise<string> {
  const env = { ...process.env, GIT_INDEX_FILE: join(scratch, 'index') };
  const git = async (...args: string[]) =>
    (await promisify(execFile)('git', args, { cwd: dir, env })).stdout.replace(/\n$/, '');

  const prefix = await git('rev-parse', '--show-prefix').catch(
    (error: NodeJS.ErrnoException & { stderr?: string }) => {
      const cause =
        error.code === 'ENOENT'
          ? 'git is not installed'
          : error.stderr?.trim().replace(/^fatal: /, '');
      throw new CliError(`--since needs ${dir} to be in a git repository: ${cause}`);
    },
  );
  const commit = await git(
    'rev-parse',
    '--verify',
    '--quiet',
    '--end-of-options',
    `${ref}^{commit}`,
  ).catch(() => {
    throw new CliError(
      `git has no commit ${quote(ref)}; a shallow clone, as in CI, needs more history (fetch-depth: 0)`,
    );
  });
  const copy = join(scratch, 'files');
  await mkdir(copy);
  const tree = await git('rev-parse', '--verify', '--quiet', `${commit}:${prefix}`).catch(
    () => undefined,
  );
  if (tree) {
    await git('read-tree', tree);
    await git(
      `--work-tree=${copy}`,
      '-C',
      copy,
      `--git-dir=${await git('rev-parse', '--absolute-git-dir')}`,
      'checkout-index',
      '--all',
    );
  }
  return copy;
}
