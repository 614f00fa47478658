import { Monitor, Moon, Sun } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { storage } from '../data/storage.js';

const KEY = 'stemma-theme';
const THEMES = {
  system: { Icon: Monitor, next: 'light' },
  light: { Icon: Sun, next: 'dark' },
  dark: { Icon: Moon, next: 'system' },
} as const;

function chosenTheme(): keyof typeof THEMES {
  const stored = storage()?.getItem(KEY);
  return stored === 'light' || stored === 'dark' ? stored : 'system';
}

export function applyTheme(theme = chosenTheme()): void {
  document.documentElement.style.colorScheme = theme.replace('system', '');
}

export function ThemeSwitch(): ReactNode {
  const [theme, setTheme] = useState(chosenTheme);
  const { Icon, next } = THEMES[theme];
  const label = `Theme: ${theme}. Switch to ${next}`;
  function advance(): void {
    storage()?.setItem(KEY, next);
    applyTheme(next);
    setTheme(next);
  }
  return (
    <button type="button" className="icon" aria-label={label} title={label} onClick={advance}>
      <Icon />
    </button>
  );
}
