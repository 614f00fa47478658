// A folder as a store of its own, with no server.

import { wholeChangeOf } from '../../core/insight/whole-change.js';
import { saving } from '../../core/model/changes.js';
import { EMPTY_SNAPSHOT, type Snapshot } from '../../core/model/snapshot.js';
import { type Plan, plan } from '../../core/planning/plan.js';
import { prepare } from '../../core/planning/prepare.js';
import { commitResult } from '../../core/results.js';
import type { Rewrites } from '../../core/upkeep/documents.js';
import { ALL_SEEING } from '../../core/visibility.js';
import { findWarnings } from '../../core/warnings/find-warnings.js';
import { orphanedOverrides } from '../../core/warnings/left-behind.js';
import { codesIn, refuseCodes, refuseIfAny } from '../../core/warnings/refuse.js';
import { equal } from '../../json/equal.js';
import { commentsIn } from '../../json/source/comments.js';
import { editSource } from '../../json/source/edit.js';
import { groupBy } from '../../support/collections.js';
import { followLinks } from '../../support/replace-file.js';
import { runAtOnce, type Task } from '../../support/task.js';
import { listSome, quote } from '../../support/text.js';
import type { Change } from '../../wire/commits.js';
import type { RewriteResult } from '../../wire/upkeep.js';
import { openDocumentFile, writeAtomically } from '../files.js';
import type { WriteOptions } from '../options.js';
import { tell } from '../terminal.js';
import { undeclaredIn } from './environments.js';
import { blamingFiles, readTree, refuseSkipped, type Tree } from './tree.js';

/** @param isQuiet For a second reading, which has no need to warn again. */
export async function planFolder(
  dir: string,
  { strict, isQuiet }: { readonly strict?: boolean; readonly isQuiet?: boolean } = {},
): Promise<{ tree: Tree; planned: Plan }> {
  const tree = await readTree(dir, [], isQuiet ? () => {} : tell);
  if (strict) refuseSkipped(tree);
  const changes = [...tree.changes, ...undeclaredIn(tree.changes)];
  return { tree, planned: await planOn(EMPTY_SNAPSHOT, changes, tree) };
}

function planOn(snapshot: Snapshot, changes: readonly Change[], tree: Tree): Promise<Plan> {
  return blamingFiles(tree, () =>
    runAtOnce(plan(snapshot, runAtOnce(prepare(snapshot, changes)).writes)),
  );
}

/** Checks the rewrites as a commit would, and then edits their files. `rewritten` names those. */
export async function rewriteFolder(
  dir: string,
  rewritesOf: (snapshot: Snapshot) => Task<Rewrites>,
  { dryRun, strict, failOn, offset }: WriteOptions,
): Promise<RewriteResult> {
  const { tree, planned: read } = await planFolder(dir, { strict });
  const { documents, left } = await withoutShared(runAtOnce(rewritesOf(read.after)), tree);
  const changes = Array.from(documents, ([id, content]) => saving(id, content));
  const planned = runAtOnce(findWarnings(await planOn(read.after, changes, tree)));
  const notices = [
    ...(planned.notices ?? []),
    ...runAtOnce(orphanedOverrides(planned, ALL_SEEING)),
  ];
  const whole = dryRun || failOn ? runAtOnce(wholeChangeOf(planned, ALL_SEEING)) : undefined;
  const result = runAtOnce(
    commitResult({ ...planned, notices, whole }, { dryRun, offset }, ALL_SEEING),
  );
  if (strict) refuseIfAny(result.warnings ?? []);
  refuseCodes(codesIn(failOn), result);

  // All are made before any is written, so that a failure leaves the folder as it was.
  const texts = new Map<string, string>();
  for (const [id, content] of documents) {
    const file = tree.files.get(id) as string;
    const { source, dress } = await openDocumentFile(file);
    const edited = editSource(source, content, (anchors) => {
      if (anchors.length > 0)
        tell(
          `notice: ${file}: what came from ${listSome(anchors.map((name) => `*${name}`))} is now written out [expands_alias]`,
        );
    });
    const kept = new Set(commentsIn(edited.text));
    const gone = commentsIn(source.text).filter((comment) => !kept.has(comment));
    if (gone.length > 0)
      tell(
        `notice: ${file}: these comments go with their keys: ${listSome(gone.map((each) => quote(each, 60)))}`,
      );
    texts.set(file, dress(edited.text));
  }
  for (const [file, text] of dryRun ? [] : texts) await writeAtomically(file, text);
  return { ...result, rewritten: [...texts.keys()], left };
}

/** By a symbolic link, one file can be several documents. It is rewritten only if they all agree. */
async function withoutShared({ documents, left }: Rewrites, { files }: Tree): Promise<Rewrites> {
  const targets: [id: string, file: string][] = [];
  for (const [id, file] of files) targets.push([id, await followLinks(file)]);
  const kept = new Map(documents);
  const shared: Rewrites['left'][number][] = [];
  for (const twins of groupBy(targets, ([, file]) => file).values()) {
    const ids = twins.map(([id]) => id);
    if (ids.every((id) => equal(documents.get(id), documents.get(ids[0] as string)))) continue;
    for (const id of ids.filter((each) => kept.delete(each)))
      shared.push({
        id,
        reason: `its file is also that of ${listSome(ids.filter((each) => each !== id))}`,
      });
  }
  return { documents: kept, left: [...left, ...shared] };
}
