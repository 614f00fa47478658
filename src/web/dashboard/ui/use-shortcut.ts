import { useEffect, useEffectEvent } from 'react';

/** For a key that is pressed with Ctrl, or with ⌘. */
export function useShortcut(key: string, onPress: () => void): void {
  const press = useEffectEvent(onPress);
  useEffect(() => {
    function onKey(event: KeyboardEvent): void {
      if (event.key?.toLowerCase() !== key || !(event.ctrlKey || event.metaKey)) return;
      event.preventDefault();
      press();
    }
    addEventListener('keydown', onKey);
    return () => removeEventListener('keydown', onKey);
  }, [key]);
}
