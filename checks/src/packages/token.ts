import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { run } from '../commands.ts';
import { writeFiles } from '../workspace.ts';

const PIN = '123456';

const MAKE_KEY = `
import { generateKey } from '@anycurve/pkcs11';
import { ECParameterSpec } from '@anycurve/spi';

const uri = 'pkcs11:token=demo;object=server?module-name=softhsm2&pin-source=file:pin.txt';
(await generateKey(uri, ECParameterSpec.named('P-256'))).provider.close();
`;

/** Makes, in a project that has @anycurve/pkcs11, the SoftHSM token and the key that its README names. */
export async function prepareToken(cwd: string): Promise<{ SOFTHSM2_CONF: string }> {
  const env = { SOFTHSM2_CONF: join(cwd, 'softhsm2.conf') };
  mkdirSync(join(cwd, 'tokens'));
  writeFiles(cwd, { 'softhsm2.conf': `directories.tokendir = ${cwd}/tokens\n`, 'pin.txt': PIN, 'key.js': MAKE_KEY });
  await run('softhsm2-util', ['--init-token', '--free', '--label=demo', '--pin', PIN, '--so-pin', PIN], { cwd, env });
  await run(process.execPath, ['key.js'], { cwd, env });
  return env;
}
