import { Search } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { useShortcut } from '../ui/use-shortcut.js';
import { SearchDialog } from './search-dialog.js';

export function SearchButton(): ReactNode {
  const [isOpen, setOpen] = useState(false);
  useShortcut('k', () => !document.querySelector('dialog[open]') && setOpen(true));
  return (
    <>
      <button
        type="button"
        className="find"
        aria-keyshortcuts="Control+K Meta+K"
        onClick={() => setOpen(true)}
      >
        <Search /> <span>Search</span>
        <kbd aria-hidden>{navigator.userAgent.includes('Mac') ? '⌘K' : 'Ctrl K'}</kbd>
      </button>
      {isOpen && <SearchDialog onClose={() => setOpen(false)} />}
    </>
  );
}
