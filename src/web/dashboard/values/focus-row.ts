import { isWithin } from './rows.js';

/** Moves the focus to the row of a pointer, and says whether that is on the page. An item is in the row of its list. */
export function focusRow(pointer: string): boolean {
  const row = Array.from(document.querySelectorAll<HTMLElement>('tr[data-pointer]')).find(
    ({ classList, dataset: { pointer: own = '' } }) =>
      classList.contains('group') ? own === pointer : isWithin(pointer, own),
  );
  if (!row) return false;
  row.tabIndex = -1;
  row.focus({ preventScroll: true });
  row.scrollIntoView({ block: 'center' });
  return true;
}
