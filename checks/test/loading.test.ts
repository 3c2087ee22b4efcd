// What Node loads from the built packages, as its inspector sees it. These need `pnpm build`.
import { join } from 'node:path';
import { run } from '@anycurve/testing';
import { describe, expect, it } from 'vitest';

const RARE = /post-quantum|@noble\/ciphers|hashes\/(scrypt|pbkdf2|legacy)|roots\/mozilla/;

function filesLoadedBy(program, ...flags) {
  const code = `${program}
    const session = new (await import('node:inspector')).Session();
    session.connect();
    session.on('Debugger.scriptParsed', ({ params: { url } }) => url.endsWith('.js') && console.log(url));
    session.post('Debugger.enable');`;
  const output = run(process.execPath, [...flags, '--input-type=module', '-e', code], {
    cwd: join(import.meta.dirname, '..'),
  });
  return output.toString().trim().split('\n');
}

describe('importing @anycurve/tls', () => {
  it('loads a few dozen files, and none that is rarely used', () => {
    const files = filesLoadedBy(`import '@anycurve/tls';`);
    expect(files.filter((url) => RARE.test(url))).toEqual([]);
    expect(files.length).toBeGreaterThan(10);
    expect(files.length).toBeLessThan(55);
  });

  it('loads each rare part when it is first used', () => {
    const program = `
      import { Cipher, KDF, KeyPairGenerator, PBKDF2ParameterSpec, ScryptParameterSpec, SecretKeySpec } from '@anycurve/spi';
      import { mozillaRoots } from '@anycurve/x509/roots';
      const bytes = new Uint8Array(32);
      mozillaRoots();
      KeyPairGenerator.getInstance('ML-KEM').generateKeyPair();
      KeyPairGenerator.getInstance('ML-DSA').generateKeyPair();
      KDF.getInstance('scrypt', 'Anycurve').deriveData(new ScryptParameterSpec('', bytes, { N: 2, r: 1, p: 1 }, 8));
      KDF.getInstance('PBKDF2WithHmacSHA3-256', 'Anycurve').deriveData(new PBKDF2ParameterSpec('', bytes, 1, 8));
      KDF.getInstance('PBKDF2WithHmacSHA1', 'Anycurve').deriveData(new PBKDF2ParameterSpec('', bytes, 1, 8));
      for (const name of ['AES/GCM/NoPadding', 'AES/CBC/PKCS5Padding', 'ChaCha20-Poly1305']) {
        const cipher = Cipher.getInstance(name, 'Anycurve');
        cipher.init(Cipher.ENCRYPT_MODE, new SecretKeySpec(bytes, name.startsWith('AES') ? 'AES' : 'ChaCha20'));
        cipher.doFinal(bytes);
      }`;
    // Without WebAssembly, so that the ciphers fall back.
    const found = filesLoadedBy(program, '--jitless').map((url) => RARE.exec(url)?.[0]);
    expect(new Set(found.filter(Boolean)).size).toBe(6);
  });
});
