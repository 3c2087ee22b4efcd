// The tests of archives again, without Node's zlib, as in a browser.
import { vi } from 'vitest';
import './archive.test.ts';

vi.mock('#platform', () => import('../src/platform/portable.ts'));
