import { Search } from 'lucide-react';
import type { ReactNode } from 'react';

export function SearchBox({
  label,
  onChange,
}: {
  label: string;
  onChange: (text: string) => void;
}): ReactNode {
  return (
    <span className="search">
      <Search />
      <input
        type="search"
        aria-label={label}
        placeholder={label}
        onChange={({ target }) => onChange(target.value.trim().toLowerCase())}
      />
    </span>
  );
}
