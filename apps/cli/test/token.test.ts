import { describeWith, file, program } from '@anycurve/testing';
import { beforeAll, expect, it } from 'vitest';
import { CKF, CKM } from '../../../packages/pkcs11/src/cryptoki/constants.ts';
import { changeTokenFlags, hideMechanisms } from '../../../packages/pkcs11/test/tokens.ts';
import { client, serve } from './serving.ts';
import { Workspace } from './workspace.ts';

const MODULE = '/usr/lib/softhsm/libsofthsm2.so';

describeWith([file(MODULE), program('softhsm2-util'), program('openssl')], 'keys on a token', () => {
  const w = new Workspace();
  const uri = (object: string, pin = '&pin-value=739104') =>
    `pkcs11:token=demo;object=${object}?module-path=${MODULE}${pin}`;

  beforeAll(async () => {
    w.write('softhsm.conf', `directories.tokendir = ${w.makeFolder('tokens')}\n`);
    process.env.SOFTHSM2_CONF = w.path('softhsm.conf');
    w.program('softhsm2-util', '--init-token --free --label demo --pin 739104 --so-pin 55555555');
    w.write('message', 'a message');
    await w.ok(`keygen --curve P-256 --out ${uri('site')}`);
    await w.ok(`pubkey ${uri('site', '')} --out site.pub`);
    await w.ok(`cert create --ca --subject CA --curve P-384 --key-out ${uri('ca')} --out ca.pem`);
    await w.ok(
      `cert create --host localhost --key ${uri('site')} --issuer ca.pem --issuer-key ${uri('ca')} --out site.pem`,
    );
  });

  it('signs, agrees and issues as OpenSSL expects', async () => {
    await w.ok(`sign --key ${uri('site')} message --out message.sig`);
    expect(w.openssl('dgst -sha256 -verify site.pub -signature message.sig message')).toBe('Verified OK\n');
    await w.ok(`verify --key ${uri('site', '')} --signature message.sig message`);
    w.openssl('genpkey -algorithm EC -pkeyopt ec_paramgen_curve:P-256 -out peer.key');
    const secret = w.program('openssl', 'pkeyutl -derive -inkey peer.key -peerkey site.pub').toString('hex');
    expect(await w.ok(`agree --key ${uri('site')} --peer peer.key`)).toBe(`${secret}\n`);
    expect(w.openssl('verify -x509_strict -CAfile ca.pem site.pem')).toBe('site.pem: OK\n');
    expect(w.openssl('req -verify -pubkey -noout', await w.ok(`cert request --host a --key ${uri('site')}`))).toBe(
      w.text('site.pub'),
    );
  });

  it("tells a certificate's key from another", async () => {
    await w.ok(`cert check site.pem --key ${uri('site')}`);
    expect(await w.fails(1, `cert check site.pem --key ${uri('ca')}`)).not.toContain('739104');
  });

  it('signs a CRL that OpenSSL obeys', async () => {
    await w.ok(`crl create --issuer ca.pem --issuer-key ${uri('ca')} --revoke site.pem --out ca.crl`);
    expect(() => w.openssl('verify -crl_check -CAfile ca.pem -CRLfile ca.crl site.pem')).toThrow(
      /^(?![^]*CRL sig)[^]*revoked/,
    );
  });

  it('signs a message that OpenSSL verifies', async () => {
    await w.ok(`cms sign message --key ${uri('site')} --cert site.pem --out message.p7m`);
    expect(w.openssl('cms -verify -inform DER -in message.p7m -CAfile ca.pem -purpose any')).toBe('a message');
    expect(await w.fails(2, `cms sign message --key ${uri('ca')} --cert site.pem --out no.p7m`)).toContain(
      'not belong',
    );
  });

  it.each(['tls1_3', 'tls1_2'])('serves OpenSSL with -%s', async (version) => {
    const { port } = await serve(w, `--cert site.pem --key ${uri('site')}`);
    const line = `s_client -connect 127.0.0.1:${port} -CAfile ca.pem -verify_return_error -quiet -${version}`;
    expect(await client(w, 'openssl', line, 'GET / HTTP/1.0\r\n\r\n')).toContain(`TLSv1.${version.at(-1)}`);
  });

  it('lists private keys only after a login, with URIs that can be used', async () => {
    const env = { ANYCURVE_PKCS11_MODULE: MODULE };
    const before = await w.ok(`token list --module ${MODULE}`);
    expect(before).toMatch(/Token "demo"[^]*Public key +"site"[^]*add --login/);
    expect(before).not.toContain('Private key');
    const after = await w.run('token list --login', { env, answers: ['739104'] });
    expect(after.prompts).toEqual(['PIN for the token "demo": ']);
    const [, listed] = /Private key +"site".*not extractable\n +(\S+)/.exec(after.stdout)!;
    expect(await w.ok(`pubkey ${listed} --password pass:739104`, { env })).toBe(w.text('site.pub'));
    expect((await w.json('token list', { env })).tokens).toMatchObject([{ label: 'demo', loggedIn: false }]);
  });

  it('describes a key, but neither gives it away nor replaces it', async () => {
    const description = await w.ok(`inspect ${uri('site')}`);
    expect(description).toMatch(/Private key \(PKCS#11\)\n +Key +EC, P-256/);
    expect(description).not.toContain('739104');
    expect(await w.fails(2, `convert ${uri('site')} --to pem`)).toContain('cannot leave');
    await w.fails(2, `keygen --curve P-256 --force --out ${uri('site')}`);
    expect(await w.ok(`pubkey ${uri('site')}`)).toBe(w.text('site.pub'));
  });

  it('takes back a new key if its certificate or request cannot be made', async () => {
    const target = `--key-out ${uri('new')} --out new.pem`;
    await w.fails(2, `cert create --host a --path-length 1 ${target}`);
    await w.fails(2, `cert request --host a --hash md5 ${target}`);
    expect((await w.json(`token list ${uri('new')}`)).tokens[0].objects).toEqual([]);
    await w.ok(`cert create --host a ${target}`);
    await w.fails(2, `cert create --host a --force ${target}`);
    expect(await w.ok(`pubkey ${uri('new')}`)).toBe(await w.ok('pubkey new.pem'));
  });

  it("makes a key with the security officer's PIN, given or asked for", async () => {
    const keygen = (name: string, source: string) => `keygen --curve P-256 --out ${uri(name)} --so-pin ${source}`;
    expect(await w.fails(2, keygen('given', 'pass:44444444'))).toContain("the security officer's PIN is wrong");
    await w.ok(keygen('given', 'pass:55555555'));
    const asked = await w.run(keygen('asked', 'prompt'), { answers: ['55555555'] });
    expect(asked.prompts).toEqual([`Security officer's PIN for the token "demo": `]);
    for (const name of ['given', 'asked']) expect(await w.ok(`inspect ${uri(name)}`)).toContain('Private key');
    expect(await w.fails(2, keygen('unasked', 'prompt'))).toContain('--so-pin prompt got no answer');
    expect(await w.fails(2, 'keygen --curve P-256 --out so.pem --so-pin pass:1')).toContain('for a key on a token');
  });

  it('uses a PIN on a token that demands no login, and goes on without one', async () => {
    changeTokenFlags({ clear: CKF.LOGIN_REQUIRED });
    await w.ok(`sign --key ${uri('site', '')} --password pass:739104 message --out given.sig`);
    await w.ok(`sign --key ${uri('site', '')} message --out asked.sig`, { answers: ['739104'] });
    expect(await w.fails(2, `sign --key ${uri('site', '')} message --out -`)).toContain('no private key');
    expect(await w.ok(`token list --module ${MODULE}`)).toContain('add --login');
  });

  it('takes a URI as a CURVE, and with its attributes in any case', async () => {
    expect(await w.json(`curves ${uri('ca', '')}`)).toMatchObject({ name: 'P-384' });
    expect(await w.ok(['inspect', ` ${uri('site;TYPE=public', '')}`])).toContain('1 public key');
  });

  it('writes no key to a file for a mistyped URI', async () => {
    const message = await w.fails(2, 'keygen --curve P-256 --out pkcs#11:token=demo;object=a?pin-value=739104');
    expect(message).toMatch(/^anycurve: pkcs#11:token=demo;object=a: a URI begins with "pkcs11:"/);
    expect(w.list().join()).not.toContain('pkcs#11');
  });

  it('names the cause of a failure, and never the PIN', async () => {
    const failures = [
      [uri('site', '&pin-value=739105'), /CKR_PIN_INCORRECT/],
      [uri('site', ''), /needs a PIN/],
      [uri('nobody'), /no private key/],
      [uri('site').replace('demo', 'other'), /token/],
      [uri('site').replace(MODULE, w.path('missing.so')), /missing\.so/],
      ['pkcs11:pin-value=739104;object=site', /pin-value/],
      ['pkcs11:object=site;pin=739104', /none of/],
      ['pkcs11:object=site&pin-source=739104', /begins the query/],
    ] as const;
    for (const [key, cause] of failures) {
      const message = await w.fails(2, `sign --key ${key} message --out -`);
      expect(message).toMatch(cause);
      expect(message).not.toContain('73910');
    }
    expect(await w.fails(2, `tls serve --port 0 --cert site.pem --key ${uri('site')} --tls12-in-token`)).toContain(
      '--tls12-in-token: the token "demo" lacks the TLS 1.2 mechanisms',
    );
  });
});

describeWith([program('certutil'), program('openssl')], 'a token that derives the secrets of TLS 1.2', () => {
  const w = new Workspace();

  const module = `module-name=softokn3&module-parameters=configdir=sql:${w.folder}`;
  const key = `pkcs11:token=NSS%20Certificate%20DB;object=site?${module} --password file:pin`;
  const settings = `--cert site.pem --tls12-in-token --key ${key}`;
  const stdin = 'GET / HTTP/1.0\r\n\r\n';

  beforeAll(async () => {
    w.program('certutil', `-N -d sql:. -f ${w.write('pin', '739104\n')}`);
    await w.fails(2, `cert create --host a --path-length 1 --key-out ${key}`);
    await w.ok(`cert create --host 127.0.0.1 --purpose serverAuth,clientAuth --out site.pem --key-out ${key}`);
  });

  it('needs --extended-master-secret off if it cannot derive that one', async () => {
    hideMechanisms(CKM.NSS_TLS_EXTENDED_MASTER_KEY_DERIVE_DH);
    expect(await w.fails(2, `tls serve --port 0 ${settings}`)).toContain('add --extended-master-secret off');
    const { port } = await serve(w, `${settings} --extended-master-secret off`);
    const line = `s_client -connect 127.0.0.1:${port} -CAfile site.pem -verify_return_error -ign_eof`;
    expect(await client(w, 'openssl', line, stdin)).toMatch(/Extended master secret: no[^]*200 OK/);
    const strict = `tls connect 127.0.0.1:${port} --ca site.pem --extended-master-secret required`;
    expect(await w.fails(1, strict)).toContain('--extended-master-secret');
  });

  it('holds them for a server and for a client', async () => {
    const { port } = await serve(w, settings);
    const line = `s_client -connect 127.0.0.1:${port} -CAfile site.pem -verify_return_error -quiet`;
    expect(await client(w, 'openssl', line, stdin)).toContain('TLSv1.2');
    const plain = await serve(w, `--cert site.pem --client-ca site.pem --key ${key}`);
    const page = await w.ok(`tls connect 127.0.0.1:${plain.port} --ca site.pem --linger 60 ${settings}`, { stdin });
    expect(page).toMatch(/TLSv1\.2[^]*CN=127\.0\.0\.1/);
  });
});
