import { createPrivateKey, createPublicKey, diffieHellman, generateKeyPairSync, verify } from 'node:crypto';
import { Readable } from 'node:stream';
import { describeWith, fromHex, program } from '@anycurve/testing';
import { encodePem } from '@anycurve/x509';
import { p256_hasher, p521_hasher } from '@noble/curves/nist.js';
import { secp256k1_hasher } from '@noble/curves/secp256k1.js';
import { beforeAll, describe, expect, it } from 'vitest';
import { Workspace } from './workspace.ts';

describeWith([program('openssl')], 'keys, beside OpenSSL', () => {
  const w = new Workspace();
  beforeAll(() => void w.write('message', 'a message\n'));

  /** Each tool makes a key from the file, and must agree with the other on the secret and on the signatures. */
  async function interoperate(name: string, parameters: string) {
    w.openssl(`genpkey -paramfile ${parameters} -out ${name}-o.key`);
    w.openssl(`pkey -in ${name}-o.key -pubout -out ${name}-o.pub`);
    await w.ok(`keygen --curve ${parameters} --out ${name}-a.key`);
    await w.ok(`pubkey ${name}-a.key --out ${name}-a.pub`);
    for (const [own, peer] of [
      ['o', 'a'],
      ['a', 'o'],
    ].map((pair) => pair.map((tool) => `${name}-${tool}`))) {
      const secret = w.program('openssl', `pkeyutl -derive -inkey ${own}.key -peerkey ${peer}.pub`).toString('hex');
      expect(await w.ok(`agree --key ${own}.key --peer ${peer}.pub`)).toBe(`${secret}\n`);
      expect(await w.ok(`agree --key ${peer}.key --peer ${own}.pub`)).toBe(`${secret}\n`);
      await w.ok(`sign --key ${own}.key message --out ${own}.sig`);
      expect(w.openssl(`dgst -sha256 -verify ${own}.pub -signature ${own}.sig message`)).toBe('Verified OK\n');
      w.openssl(`dgst -sha256 -sign ${own}.key -out ${own}.sig message`);
      expect(await w.ok(`verify --key ${own}.pub --signature ${own}.sig message`)).toBe('Verified OK\n');
    }
  }

  it.each([
    ['P-256', 'P256_XMD:SHA-256_SSWU_RO_', p256_hasher],
    ['P-521', 'P521_XMD:SHA-512_SSWU_RO_', p521_hasher],
    ['secp256k1', 'secp256k1_XMD:SHA-256_SSWU_RO_', secp256k1_hasher],
  ])(
    'hashes a text to the generator on %s that @noble/curves finds with the documented tag',
    async (curve, id, hasher) => {
      await w.ok(`params --curve ${curve} --generator-from Zürich-2027 --out ${curve}.hashed`);
      const expected = hasher.hashToCurve(Buffer.from('Zürich-2027'), { DST: `ANYCURVE-GENERATOR-V01-with-${id}` });
      const shown = w.openssl(`ecparam -in ${curve}.hashed -check -text -noout`);
      expect(shown.replace(/[\s:]/g, '')).toContain(expected.toHex(false));
      await interoperate(`${curve}-hashed`, `${curve}.hashed`);
    },
  );

  it.each(['brainpoolP256r1', 'secp224k1'])('works on %s with a generator from a derived suite', async (curve) => {
    await w.ok(`params --curve ${curve} --generator-from text --out ${curve}.hashed`);
    w.openssl(`ecparam -in ${curve}.hashed -check -noout`);
    expect(await w.ok(`params --curve ${curve}.hashed --generator-from text`)).toBe(
      await w.ok(`params --curve ${curve}.hashed`),
    );
    await interoperate(`${curve}-hashed`, `${curve}.hashed`);
  });

  it('refuses a text for the generator that is empty, garbled, or given beside a key', async () => {
    expect(await w.fails(2, 'params --curve P-256 --generator-from=')).toContain('not empty');
    expect(await w.fails(2, 'params --curve P-256 --generator-from Z\uFFFDrich')).toContain('UTF-8');
    expect(await w.fails(2, 'params --curve P-256 --generator-from text --generator key')).toContain(
      'cannot be used with',
    );
  });

  it.each(['P-256', 'secp256k1', 'brainpoolP384r1', 'P-521'])('works on %s with a random generator', async (curve) => {
    w.openssl(`genpkey -algorithm EC -pkeyopt ec_paramgen_curve:${curve} -out ${curve}.point`);
    await w.ok(`params --curve ${curve} --generator ${curve}.point --out ${curve}.params`);
    const point = w.program('openssl', `pkey -in ${curve}.point -pubout -outform DER`).toString('hex');
    const [, generator] = /Generator[^\n]*\n([^O]+)/.exec(
      w.openssl(`ecparam -in ${curve}.params -check -text -noout`),
    )!;
    expect(point.endsWith(generator.replace(/[\s:]/g, ''))).toBe(true);
    expect(await w.json(`curves ${curve}.params`)).toMatchObject({
      name: null,
      description: `${curve} with another generator`,
    });
    await interoperate(curve, `${curve}.params`);
  });

  it("works from OpenSSL's own explicit parameters, also of a curve with a cofactor", async () => {
    w.openssl('ecparam -name prime239v1 -param_enc explicit -out explicit.params');
    await interoperate('explicit', 'explicit.params');
    w.openssl('ecparam -name secp128r2 -param_enc explicit -out small.params');
    expect(await w.fails(2, 'keygen --curve small.params')).toMatch(/small.params: .*--allow-weak/);
    await w.ok('keygen --curve small.params --allow-weak --out small.key');
    expect(w.openssl('pkey -in small.key -check -text')).toMatch(/secp128r2/);
  });

  it.each(['X25519', 'X448'])('agrees on %s', async (name) => {
    w.openssl(`genpkey -algorithm ${name} -out ${name}-o.key`);
    await w.ok(`keygen --curve ${name.toLowerCase()} --out ${name}.key`);
    await w.ok(`pubkey ${name}.key --out ${name}.pub`);
    const secret = w.program('openssl', `pkeyutl -derive -inkey ${name}-o.key -peerkey ${name}.pub`).toString('hex');
    expect(await w.ok(`agree --key ${name}.key --peer ${name}-o.key`)).toBe(`${secret}\n`);
  });

  it.each(['Ed25519', 'Ed448'])('gives the same signature under %s', async (name) => {
    await w.ok(`keygen --curve ${name} --out ${name}.key`);
    await w.ok(`sign --key ${name}.key message --out ${name}.sig`);
    expect(w.read(`${name}.sig`)).toEqual(w.program('openssl', `pkeyutl -sign -rawin -inkey ${name}.key -in message`));
    await w.ok(`verify --key ${name}.key --signature ${name}.sig message`);
  });

  it('signs with RSA in both paddings, and takes either usual length of salt', async () => {
    await w.ok('keygen --rsa 2048 --out rsa.key');
    for (const hash of ['sha1', 'SHA-256', 'sha384', 'sha3-512']) {
      const { bytes } = await w.run(`sign --key rsa.key --hash ${hash} message --out -`);
      expect(bytes).toEqual(w.program('openssl', `dgst -${hash} -sign rsa.key message`));
    }
    await w.ok('sign --key rsa.key --pss message --out pss.sig');
    w.openssl('dgst -sha256 -sigopt rsa_padding_mode:pss -prverify rsa.key -signature pss.sig message');
    for (const salt of ['digest', 'max']) {
      w.openssl(
        `dgst -sha256 -sigopt rsa_padding_mode:pss -sigopt rsa_pss_saltlen:${salt} -sign rsa.key -out pss.sig message`,
      );
      await w.ok('verify --key rsa.key --pss --signature pss.sig message');
      await w.fails(1, 'verify --key rsa.key --signature pss.sig message');
    }
  });

  it('follows the parameters of a key that is for PSS alone', async () => {
    w.openssl(
      'genpkey -algorithm RSA-PSS -pkeyopt rsa_pss_keygen_md:sha384 -pkeyopt rsa_pss_keygen_saltlen:40 -out only.key',
    );
    await w.ok('sign --key only.key message --out only.sig');
    expect(w.openssl('dgst -sha384 -prverify only.key -signature only.sig message')).toBe('Verified OK\n');
    await w.fails(2, 'sign --key only.key --hash sha256 message --out other.sig');
  });

  it('writes a named curve by OID unless asked, and encrypts on request', async () => {
    expect(await w.ok('params --curve secp384r1')).toBe(w.openssl('ecparam -name secp384r1'));
    expect(await w.ok('params --curve secp384r1 --explicit')).toBe(
      w.openssl('ecparam -name secp384r1 -param_enc explicit -no_seed'),
    );
    const key = await w.ok('keygen --curve P-256 --explicit --out-password pass:pä55');
    expect(key).toContain('ENCRYPTED PRIVATE KEY');
    expect(w.openssl('pkey -passin pass:pä55 -text -noout', key)).toContain('Field Type: prime-field');
  });
});

describe('agree, sign and verify', () => {
  const w = new Workspace();
  const spki = (prefix: string, point: string) => encodePem('PUBLIC KEY', fromHex(prefix + point));
  const P256 = '3059301306072a8648ce3d020106082a8648ce3d030107034200';

  beforeAll(async () => {
    for (const curve of ['P-256', 'brainpoolP256r1', 'X25519', 'Ed25519'])
      await w.ok(`keygen --curve ${curve} -o ${curve}`);
    await w.ok('sign --key P-256 - --out good.sig', { stdin: 'hello' });
    w.write('message', 'hello');
  });

  it('gives the secret of RFC 7748 §6.1', async () => {
    const key = '302e020100300506032b656e04220420 77076d0a7318a57d3c16c17251b26645df4c2f87ebc0992ab177fba51db92c2a';
    w.write(
      'bob',
      spki('302a300506032b656e032100', 'de9edb7d7b7dc1b4d35b61c2ece435373f8343c85b78674dadfc7e146f882b4f'),
    );
    const secret = await w.ok('agree --key - --peer bob', { stdin: fromHex(key) });
    expect(secret).toBe('4a5d9d5ba4ce2de1728e3bf480350f25e07e21c947d19e3376f09b3c1e161742\n');
  });

  it('keeps the leading zeros of a secret', async () => {
    const privateKey = createPrivateKey(w.read('P-256'));
    for (;;) {
      const { publicKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
      const secret = diffieHellman({ privateKey, publicKey });
      if (secret[0] !== 0) continue;
      const stdin = publicKey.export({ type: 'spki', format: 'pem' });
      return expect(await w.ok('agree --key P-256 --peer -', { stdin })).toBe(`${secret.toString('hex')}\n`);
    }
  });

  it('refuses each kind of bad peer with a message of its own', async () => {
    await w.ok('keygen --curve P-256 --out point');
    await w.ok('params --curve P-256 --generator point --out moved.params');
    await w.ok('keygen --curve moved.params --out moved');
    w.write('off-curve', spki(P256, `04${'01'.repeat(64)}`));
    w.write('out-of-range', spki(P256, `04${'ff'.repeat(64)}`));
    w.write('small-order', spki('302a300506032b656e032100', '00'.repeat(32)));
    w.write('cut', fromHex(`${P256}04${'01'.repeat(30)}`));
    const refusals: [string, string, RegExp][] = [
      ['P-256', 'off-curve', /not on/],
      ['P-256', 'out-of-range', /outside the field/],
      ['X25519', 'small-order', /small order|zero/],
      ['P-256', 'cut', /damaged|not valid|not PEM/],
      ['P-256', 'brainpoolP256r1', /on brainpoolP256r1, but this key is on P-256/],
      ['P-256', 'moved', /P-256 with another generator/],
      ['P-256', 'X25519', /X25519/],
    ];
    for (const [key, peer, reason] of refusals) {
      const message = await w.fails(2, `agree --key ${key} --peer ${peer}`);
      expect(message.startsWith(`anycurve: ${peer}: `), message).toBe(true);
      expect(message.slice(`anycurve: ${peer}: `.length)).toMatch(reason);
    }
  });

  it('refuses a key that is for something else', async () => {
    expect(await w.fails(2, 'agree --key Ed25519 --peer Ed25519')).toContain('cannot agree on a secret');
    expect(await w.fails(2, 'sign --key X25519 message --out x.sig')).toContain('not for signatures');
    expect(await w.fails(2, 'sign --key Ed25519 --hash sha512 message --out x.sig')).toContain('leave out --hash');
    expect(await w.fails(2, 'sign --key P-256 --pss message --out x.sig')).toContain('--pss needs an RSA key');
    expect(await w.fails(2, 'sign --key P-256 --hash md5 message --out x.sig')).toContain('"md5" is not one of sha1,');
    const stdin = await w.ok('pubkey P-256');
    expect(await w.fails(2, 'sign --key - message --out x.sig', { stdin })).toContain(
      'no private key, only 1 public key',
    );
    expect(await w.fails(2, 'params --curve P-384 --generator ./P-256')).toContain('must be on the given P-384');
    expect(w.has('x.sig')).toBe(false);
  });

  it('says no, with status 1, to another message, hash or key, and to a damaged signature', async () => {
    await w.ok('verify --key P-256 --signature good.sig message');
    expect(await w.fails(1, 'verify --key P-256 --signature good.sig -', { stdin: 'hellO' })).toContain(
      'does not match',
    );
    await w.fails(1, 'verify --key P-256 --hash sha512 --signature good.sig message');
    await w.fails(1, 'verify --key brainpoolP256r1 --signature good.sig message');
    const damaged = (stdin: Uint8Array) => w.fails(1, 'verify --key P-256 --signature - message', { stdin });
    expect(await damaged(fromHex('3006020100020101'))).toMatch(/range|between|from 1/);
    expect(await damaged(w.read('good.sig').subarray(0, 40))).toMatch(/DER/);
    await damaged(new Uint8Array());
  });

  it('takes a signature as base64 or hex', async () => {
    const signature = w.read('good.sig');
    const wrapped = `${signature.toString('base64').replace(/.{64}/, '$&\r\n')}\r\n`;
    for (const stdin of [
      wrapped,
      Buffer.from(`\ufeff${wrapped}`, 'utf16le'),
      signature.toString('base64url'),
      signature.toString('hex'),
    ]) {
      await w.ok('verify --key P-256 --signature - message', { stdin });
    }
  });

  it('signs a stream of many pieces, also in the fixed-width format', async () => {
    const pieces = Array.from({ length: 64 }, (_, index) => Buffer.alloc(100_001, index));
    await w.ok('sign --key P-256 --format p1363 - --out long.sig', { stdin: Readable.from(pieces) });
    const key = { key: createPublicKey(w.read('P-256')), dsaEncoding: 'ieee-p1363' } as const;
    expect(verify('sha256', Buffer.concat(pieces), key, w.read('long.sig'))).toBe(true);
    await w.ok(`verify --key P-256 --format p1363 --signature long.sig ${w.write('long', Buffer.concat(pieces))}`);
  });
});
