// Where the surface of each release is kept.
import { join } from 'node:path';
import { ROOT } from '../workspace.ts';

/** It has a folder for each release. */
export const RELEASES = join(ROOT, 'checks', 'api');
export const COMMANDS_FILE = 'commands.txt';

/** How the first line of a report starts. It lists the classes that users can name, but neither make nor extend. */
export const TYPES_ONLY = '// Types only:';

/** `@anycurve/tls/node` is reported in `tls.node.api`. */
export function reportName(specifier: string): string {
  return `${specifier.split('/').slice(1).join('.')}.api`;
}

export function specifierOf(reportName: string): string {
  return ['@anycurve', ...reportName.split('.').slice(0, -1)].join('/');
}
