// Makes a key inside a PKCS#11 token, and signs with it. It needs SoftHSM, which stands in for the hardware.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { generateKey } from '@anycurve/pkcs11';
import { ECParameterSpec, signAsync, verify } from '@anycurve/spi';

const pin = '123456';

/** Makes an empty token in a temporary folder. Any tokens that you have are left alone. */
function makeToken() {
  const folder = mkdtempSync(join(tmpdir(), 'anycurve-'));
  process.on('exit', () => rmSync(folder, { recursive: true }));
  process.env.SOFTHSM2_CONF = join(folder, 'softhsm2.conf');
  writeFileSync(process.env.SOFTHSM2_CONF, `directories.tokendir = ${folder}\n`);
  try {
    execFileSync('softhsm2-util', ['--init-token', '--free', '--label', 'demo', '--pin', pin, '--so-pin', '654321']);
  } catch (error) {
    if (error.code !== 'ENOENT') throw error;
    console.error('This example needs SoftHSM. On Debian or Ubuntu: sudo apt-get install softhsm2');
    process.exit(2);
  }
}

makeToken();

// The URI names the token, the key and the token's driver. For real hardware, change the URI.
const uri = 'pkcs11:token=demo;object=signer?module-name=softhsm2';
const { privateKey, publicKey, provider } = await generateKey(uri, ECParameterSpec.named('brainpoolP256r1'), { pin });
console.log('The private key can be read:', privateKey.getEncoded() !== null);

// The key is only a handle, but is used like any other. The token does the signing.
const message = Buffer.from('hello');
const signature = await signAsync(privateKey, message);
console.log('Its signature verifies:', verify(publicKey, message, signature));
provider.close();
