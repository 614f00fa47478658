import { type ReactNode, useMemo } from 'react';
import { isOverlayId } from '../../../core/model/changes.js';
import { platformOf, splitPlatformInEnv } from '../../../core/model/names.js';
import { EMPTY_OBJECT } from '../../../json/value.js';
import { CodeEditor } from '../code/code-editor.js';
import { api, usePlatforms, useSettings } from '../data/queries.js';
import { useRights } from '../data/rights.js';
import { writeDraft } from '../drafts/saved.js';
import { usePreview } from '../drafts/use-preview.js';
import type { OpenDocument } from '../drafts/use-workspace.js';
import { EditingBar, useVersion } from '../pages/version.js';
import { useSecrets } from '../secrets/standings.js';
import { Loaded, Problem } from '../ui/states.js';
import { completeTests } from './case-completion.js';
import { completeDocument } from './completion.js';
import { listOutput } from './listing.js';
import { markFor } from './marks.js';
import { OutputPanel } from './output-panel.js';
import { completePlaceholder } from './placeholder-completion.js';

const PAUSE_MS = 250;

/** The text of a version's document, or of an overlay, beside the output that comes of it. */
export function Editor(): ReactNode {
  const { workspace, editedId } = useVersion();
  const data = workspace.documents.find(({ id }) => id === editedId);
  return (
    <>
      <EditingBar />
      <Loaded query={{ ...workspace, data }}>
        {(document) => <Workbench key={editedId} document={document} />}
      </Loaded>
    </>
  );
}

function Workbench({ document: { id, saved, text } }: { document: OpenDocument }): ReactNode {
  const { seenAs, workspace, isLocked } = useVersion();
  const canWrite = useRights().canWrite(platformOf(id)) && !isLocked;
  const { data: platforms = [] } = usePlatforms();
  const { data, error, previewed } = usePreview([seenAs], workspace.unsaved, listOutput, {
    pauseMs: PAUSE_MS,
  });
  const mark = useMemo(
    () => markFor(error, id, previewed.find((each) => each.id === id)?.text ?? saved.text),
    [error, previewed, id, saved.text],
  );
  const { expressions: hasExpressions = false, attributes = {} } = useSettings().data ?? {};
  const secrets = useSecrets(splitPlatformInEnv(platformOf(id))[0]).data ?? [];
  // A draft that has been wrong since the page opened has no output, so the saved one stands in.
  const readOutput = async () =>
    data?.[0]?.output ??
    api.output(seenAs).then(
      ({ output }) => output,
      () => EMPTY_OBJECT,
    );
  return (
    <div className="workbench">
      <section className="panel">
        <header>
          <h2>{isOverlayId(id) ? 'Overlay' : 'Document'}</h2>
          <span className="spacer" />
          <span className="muted">What is saved</span>
        </header>
        <CodeEditor
          label="Document"
          text={text}
          isReadOnly={!canWrite}
          mark={mark}
          complete={async (context) =>
            (hasExpressions && (await completePlaceholder(context, readOutput, secrets))) ||
            (hasExpressions && completeTests(context, attributes)) ||
            completeDocument(context, platforms, hasExpressions)
          }
          onChange={(typed) => writeDraft(id, saved, typed)}
        />
        <Problem error={error} />
        {canWrite && !error && (
          <footer>
            <span>
              Inherit with <code>"@extends": "platform/^1.0.0"</code>. JSON or YAML; comments are
              kept.
            </span>
          </footer>
        )}
      </section>
      <OutputPanel id={id} listing={data?.[0]} isStale={error !== null} />
    </div>
  );
}
