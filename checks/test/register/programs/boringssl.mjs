// Takes from node:crypto what Electron's lacks.
import crypto from 'node:crypto';
import { syncBuiltinESMExports } from 'node:module';
import { boringSsl } from '../../../../packages/spi/test/boringssl.js';

Object.assign(crypto, boringSsl({ ...crypto }));
syncBuiltinESMExports();
