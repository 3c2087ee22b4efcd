// An entry of its own, because the checks use it outside vitest, and most tests need not load Playwright.
import { type Browser, chromium } from 'playwright-core';
import { findOnPath } from './path.ts';
import type { Requirement } from './requirements.ts';

export type { Browser, Page } from 'playwright-core';

const FLAGS = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--no-proxy-server',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
];

/** The browser's path: from `ANYCURVE_CHROMIUM`, or else from the PATH. */
export const chromiumPath = process.env.ANYCURVE_CHROMIUM ?? findOnPath('chromium') ?? findOnPath('chromium-browser');

/** For `describeWith`. */
export const CHROMIUM: Requirement = { description: 'the chromium program', present: chromiumPath !== undefined };

/** Starts the system's Chromium, headless. It can reach nothing but the loopback address. */
export function launchChromium(moreFlags: readonly string[] = []): Promise<Browser> {
  if (!chromiumPath) throw new Error('there is no chromium on the PATH: install it, or set ANYCURVE_CHROMIUM');
  return chromium.launch({ executablePath: chromiumPath, args: [...FLAGS, ...moreFlags] });
}
