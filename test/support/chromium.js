import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome'];

/** Starts the system's Chromium, from PATH or from the variable CHROMIUM. */
export function launchChromium() {
  const candidates = process.env.PATH.split(delimiter).flatMap((dir) =>
    NAMES.map((name) => join(dir, name)),
  );
  const executablePath = process.env.CHROMIUM ?? candidates.find(existsSync);
  if (!executablePath)
    throw new Error('Chromium is not on PATH; install it, or set CHROMIUM to it');
  return chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic'] });
}
