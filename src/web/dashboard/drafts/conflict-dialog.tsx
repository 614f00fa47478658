import type { ReactNode } from 'react';
import { SideBySide } from '../code/side-by-side.js';
import { Dialog } from '../ui/dialog.js';
import { drafts } from './store.js';
import type { OpenDocument } from './use-workspace.js';

interface ConflictProps {
  readonly document: OpenDocument;
  readonly onClose: () => void;
}

export default function ConflictDialog({
  document: { id, saved, text },
  onClose,
}: ConflictProps): ReactNode {
  function takeTheirs(): void {
    drafts.set(id, undefined);
    onClose();
  }
  const keepMine = () =>
    drafts.set(id, { text, base: saved.fingerprint, baseRevision: saved.revision });
  return (
    <Dialog title={`Someone else changed ${id}`} isWide onClose={onClose}>
      <div className="form">
        <p>Your draft is safe. Saving it as it is would replace their change.</p>
        <SideBySide
          left={{ label: 'Saved now', text: saved.text }}
          right={{ label: 'Your draft', text }}
        />
        <footer>
          <button type="button" onClick={takeTheirs}>
            Discard my draft
          </button>
          <button type="button" onClick={onClose}>
            Keep editing
          </button>
          <button type="button" className="primary" onClick={keepMine}>
            Review saving my draft
          </button>
        </footer>
      </div>
    </Dialog>
  );
}
