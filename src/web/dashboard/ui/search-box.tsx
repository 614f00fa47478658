import { Search } from 'lucide-react';
import type { ReactNode } from 'react';

export function SearchBox({
  label,
  start,
  onChange,
}: {
  label: string;
  start?: string;
  onChange: (text: string) => void;
}): ReactNode {
  return (
    <span className="search">
      <Search />
      <input
        type="search"
        defaultValue={start}
        aria-label={label}
        placeholder={label}
        onChange={({ target }) => onChange(target.value.trim().toLowerCase())}
      />
    </span>
  );
}
