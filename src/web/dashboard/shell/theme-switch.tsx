import { Monitor, Moon, Sun } from 'lucide-react';
import { type ReactNode, useState } from 'react';

const KEY = 'stemma-theme';
const THEMES = {
  system: { Icon: Monitor, next: 'light' },
  light: { Icon: Sun, next: 'dark' },
  dark: { Icon: Moon, next: 'system' },
} as const;

function chosenTheme(): keyof typeof THEMES {
  const stored = localStorage.getItem(KEY);
  return stored === 'light' || stored === 'dark' ? stored : 'system';
}

export function applyTheme(): void {
  document.documentElement.style.colorScheme = chosenTheme().replace('system', '');
}

export function ThemeSwitch(): ReactNode {
  const [theme, setTheme] = useState(chosenTheme);
  const { Icon, next } = THEMES[theme];
  const label = `Theme: ${theme}. Switch to ${next}`;
  function advance(): void {
    localStorage.setItem(KEY, next);
    applyTheme();
    setTheme(next);
  }
  return (
    <button type="button" className="icon" aria-label={label} title={label} onClick={advance}>
      <Icon />
    </button>
  );
}
