// How the built-in providers use @anycurve/symmetric: when, and with what kept between calls.
import * as nodeCrypto from 'node:crypto';
import { seededRandom, toHex } from '@anycurve/testing';
import { afterEach, describe, expect, it, vi } from 'vitest';

vi.mock('node:crypto', { spy: true });
vi.mock('@anycurve/symmetric', { spy: true });

const random = seededRandom('generated code');
const AEADS = [
  ['AES/GCM/NoPadding', 'aes-256-gcm', 'aesGcm'],
  ['ChaCha20-Poly1305', 'chacha20-poly1305', 'chacha20Poly1305'],
];

/** The packages as a new process has them, with the provider's one-time trials behind it. */
async function freshProcess() {
  vi.resetModules();
  const spi = await import('../src/index.ts');
  const symmetric = await import('@anycurve/symmetric');
  spi.Cipher.getInstance('ChaCha20-Poly1305');
  vi.clearAllMocks();
  return { ...spi, symmetric };
}

/** Seals and opens messages under one key, and compares each with OpenSSL's. */
function traffic({ Cipher, GCMParameterSpec, SecretKeySpec }, provider, algorithm, opensslName) {
  const bytes = random(32);
  const key = new SecretKeySpec(bytes, 'Generic');
  const cipher = Cipher.getInstance(algorithm, provider);
  const exchange = (count, length) => {
    for (let index = 0; index < count; index++) {
      const [nonce, plaintext] = [random(12), random(length)];
      const theirs = nodeCrypto.createCipheriv(opensslName, bytes, nonce, { authTagLength: 16 });
      const sealed = Buffer.concat([theirs.update(plaintext), theirs.final(), theirs.getAuthTag()]);
      cipher.init(Cipher.ENCRYPT_MODE, key, new GCMParameterSpec(128, nonce));
      expect(toHex(cipher.doFinal(plaintext))).toBe(toHex(sealed));
      cipher.init(Cipher.DECRYPT_MODE, key, new GCMParameterSpec(128, nonce));
      expect(toHex(sealed.subarray(0, cipher.doFinal(sealed, sealed, 0)))).toBe(toHex(plaintext));
    }
  };
  return { key, cipher, exchange };
}

afterEach(() => {
  vi.mocked(nodeCrypto.getFips).mockReset();
  vi.unstubAllGlobals();
});

describe.each(AEADS)('%s', (algorithm, opensslName, expand) => {
  it('expands a key once in the Anycurve provider, and wipes that with the key', async () => {
    const spi = await freshProcess();
    const { key, exchange } = traffic(spi, 'Anycurve', algorithm, opensslName);
    exchange(3, 100);
    expect(spi.symmetric[expand]).toHaveBeenCalledOnce();
    const expanded = spi.symmetric[expand].mock.results[0].value;
    expect(expanded.backend).toBe('wasm');
    key.destroy();
    expect(() => expanded.seal(random(12), random(1))).toThrow('destroyed');
  });

  it('hands OpenSSL a key once, and moves only short messages to generated code, once there are many', async () => {
    const spi = await freshProcess();
    const { cipher, exchange } = traffic(spi, 'Node', algorithm, opensslName);
    exchange(500, 100);
    expect(nodeCrypto.createSecretKey).toHaveBeenCalledOnce();
    expect(spi.symmetric[expand]).not.toHaveBeenCalled();
    exchange(5, 100);
    expect(() => cipher.doFinal(random(50))).toThrow(spi.AEADBadTagError);
    expect(nodeCrypto.createDecipheriv).toHaveBeenCalledTimes(500);
    exchange(1, 16_384);
    expect(nodeCrypto.createDecipheriv).toHaveBeenCalledTimes(501);
  });

  it.each([
    ['in FIPS mode', () => vi.mocked(nodeCrypto.getFips).mockReturnValue(1)],
    ['without WebAssembly', () => vi.stubGlobal('WebAssembly', undefined)],
    ['where the module is refused', (symmetric) => symmetric[expand].mockReturnValueOnce({ backend: 'noble' })],
  ])('stays with OpenSSL %s', async (_, arrange) => {
    const spi = await freshProcess();
    arrange(spi.symmetric);
    traffic(spi, 'Node', algorithm, opensslName).exchange(510, 1);
    expect(nodeCrypto.createDecipheriv).toHaveBeenCalledTimes(510);
  });
});

describe('the Node provider', () => {
  it('gives the same HMAC at every length and cut, before and after it turns to generated code', async () => {
    const { Mac, SecretKeySpec, symmetric } = await freshProcess();
    const mac = Mac.getInstance('HmacSHA384', 'Node');
    for (let round = 0; round < 6000; round++) {
      const [key, message] = [random(1 + (round % 151)), random(round % 300)];
      mac.init(new SecretKeySpec(key, 'Generic'));
      mac.update(message.subarray(0, round % 7));
      expect(toHex(mac.doFinal(message.subarray(round % 7)))).toBe(
        nodeCrypto.createHmac('sha384', key).update(message).digest('hex'),
      );
      if (round === 100) expect(symmetric.hmac).not.toHaveBeenCalled();
    }
    expect(symmetric.hmac).toHaveBeenCalled();
  });

  it("runs PKCS#12's loop in generated code only when it is long", async () => {
    const { KDF, PBKDF1ParameterSpec, symmetric } = await freshProcess();
    for (const [iterations, calls] of [
      [2048, 0],
      [20_000, 1],
    ]) {
      const password = random(10);
      let expected = password;
      for (let done = 0; done < iterations; done++) expected = nodeCrypto.hash('sha256', expected, 'buffer');
      const spec = new PBKDF1ParameterSpec(password, new Uint8Array(), iterations, 32);
      expect(toHex(KDF.getInstance('PBKDF1WithSHA256', 'Node').deriveData(spec))).toBe(toHex(expected));
      expect(symmetric.pbkdf1).toHaveBeenCalledTimes(calls);
    }
  });
});
