import type { ReactNode } from 'react';
import { SideBySide } from '../code/side-by-side.js';
import { Dialog } from '../ui/dialog.js';
import type { Draft } from './use-draft.js';

interface ConflictProps {
  readonly saved: string;
  readonly draft: Draft;
  readonly onClose: () => void;
}

export function ConflictDialog({ saved, draft, onClose }: ConflictProps): ReactNode {
  function takeTheirs(): void {
    draft.discard();
    onClose();
  }
  return (
    <Dialog title="Someone else changed this document" isWide onClose={onClose}>
      <div className="form">
        <p>Your draft is safe. Saving it as it is would replace their change.</p>
        <SideBySide
          left={{ label: 'Saved now', text: saved }}
          right={{ label: 'Your draft', text: draft.text }}
        />
        <footer>
          <button type="button" onClick={takeTheirs}>
            Discard my draft
          </button>
          <button type="button" onClick={onClose}>
            Keep editing
          </button>
          <button type="button" className="primary" onClick={draft.rebase}>
            Review saving my draft
          </button>
        </footer>
      </div>
    </Dialog>
  );
}
