import { onTestFinished, vi } from 'vitest';

/** Holds up whoever awaits `pass()` until `open()`. `reached` resolves when the first has come. */
export function gate() {
  let open = null;
  let arrive = null;
  const opened = new Promise((resolve) => (open = resolve));
  const reached = new Promise((resolve) => (arrive = resolve));
  onTestFinished(() => open());
  return {
    open,
    reached,
    pass() {
      arrive();
      return opened;
    },
  };
}

/** Puts a gate in front of the next call of a method. The method itself still runs. */
export function gateBefore(object, name) {
  const held = gate();
  const real = object[name].bind(object);
  vi.spyOn(object, name).mockImplementationOnce(async (...args) => {
    await held.pass();
    return real(...args);
  });
  return held;
}
