import { type ReactNode, useState } from 'react';

const FIRST_ROWS = 100;

/** A list that draws a hundred rows at a time, however many there are. */
export function Rows<Item>({
  items,
  children,
}: {
  items: readonly Item[];
  children: (item: Item) => ReactNode;
}): ReactNode {
  const [shown, setShown] = useState(FIRST_ROWS);
  return (
    <ul className="rows">
      {items.slice(0, shown).map(children)}
      {items.length > shown && (
        <li>
          <button type="button" onClick={() => setShown(shown + FIRST_ROWS)}>
            Show more ({(items.length - shown).toLocaleString()} left)
          </button>
        </li>
      )}
    </ul>
  );
}
