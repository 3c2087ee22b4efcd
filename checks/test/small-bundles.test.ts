// Bundles programs from the source as for a browser, and runs each in a process of its own. Unbundled, every algorithm
// is there as soon as any module has imported `@anycurve/spi`, so only a bundle shows what a program really brings.
import { execFileSync } from 'node:child_process';
import { createPrivateKey, createPublicKey, hash, verify, X509Certificate } from 'node:crypto';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { createServer } from 'node:tls';
import * as algorithms from '@anycurve/spi/algorithms';
import { ECGenParameterSpec, KeyPairGenerator, Security } from '@anycurve/spi';
import { caExtensions, createCertificate, endEntityExtensions, toPem } from '@anycurve/x509';
import { buildSync } from 'esbuild';
import { describe, expect, it } from 'vitest';
import { run } from '../src/commands.ts';
import { scratchFolder } from '../src/workspace.ts';

const FAILURE = `const failure = (job) => { try { job(); } catch ({ name, message }) { return name + ': ' + message; } };`;

/** A program ends by calling `report`. It may call `failure`, which gives the error of a job as text. */
function bundle(program: string): string {
  const contents = `${FAILURE} const report = (value) => console.log(JSON.stringify(value)); ${program}`;
  const { outputFiles } = buildSync({
    stdin: { contents, resolveDir: import.meta.dirname },
    bundle: true,
    // Names stay, since an error takes its own from its class.
    minifySyntax: true,
    minifyWhitespace: true,
    write: false,
    format: 'esm',
    target: 'es2022',
    platform: 'browser',
    conditions: ['anycurve-source'],
    external: ['node:net', 'node:stream'],
    logLevel: 'error',
  });
  return outputFiles[0].text;
}

function resultOf(program: string) {
  return JSON.parse(execFileSync(process.execPath, ['--input-type=module'], { input: bundle(program) }).toString());
}

function pairOf(type: string) {
  const generator = KeyPairGenerator.getInstance(/^(Ed|RSA|ML)/.test(type) ? type : 'EC');
  if (!/^(Ed|ML)/.test(type)) generator.initialize(type === 'RSA' ? 2048 : new ECGenParameterSpec(type));
  return generator.generateKeyPair();
}

/** A root, and a certificate for localhost under it, with their keys of one type. */
function hierarchy(type: string, hash?: string) {
  const [ca, { publicKey, privateKey }] = [pairOf(type), pairOf(type)];
  const common = {
    notBefore: new Date(Date.now() - 1e8),
    notAfter: new Date(Date.now() + 1e8),
    signingKey: ca.privateKey,
  };
  const root = createCertificate({
    ...common,
    subject: 'CN=Root',
    publicKey: ca.publicKey,
    extensions: caExtensions(),
  });
  const extensions = endEntityExtensions({ hosts: ['localhost'], purposes: ['serverAuth'] });
  const leaf = createCertificate({
    ...common,
    subject: 'CN=Leaf',
    publicKey,
    issuer: root,
    extensions,
    hash,
    allowLegacy: true,
  });
  return { root: toPem(root), cert: toPem(leaf), key: toPem(privateKey) };
}

it.each(['@anycurve/spi', '@anycurve/spi/hpke'])('a bundle of seal and open from %s brings its algorithms', (entry) => {
  const opened = resultOf(`import { open, seal } from '${entry}'; import { deriveKeyPair } from '@anycurve/spi/hpke';
    report([['P-384', 'AES-128-GCM'], ['X25519', 'ChaCha20-Poly1305']].map(([curve, aead]) => {
      const { publicKey, privateKey } = deriveKeyPair(curve, new Uint8Array(48));
      return open(privateKey, seal(publicKey, Uint8Array.of(7), { aead }), { aead })[0];
    }));`);
  expect(opened).toEqual([7, 7]);
});

describe('a bundle of @anycurve/spi/core', () => {
  const imports = `
    import { ECGenParameterSpec, includeAlgorithms, KeyAgreement, KeyFactory, KeyPairGenerator, Mac, MessageDigest,
      PKCS8EncodedKeySpec, Provider, PSSParameterSpec, Security, Signature, X509EncodedKeySpec } from '@anycurve/spi/core';
    import { ec, hmac, rareCurves, rsa, rsaVerification, sha2, sha3 } from '@anycurve/spi/algorithms';`;

  it('with ec alone makes keys, reads them, agrees, and signs what OpenSSL verifies', () => {
    const { publicKey, signature, secrets } = resultOf(`${imports}
      includeAlgorithms(ec);
      const generator = KeyPairGenerator.getInstance('EC');
      generator.initialize(new ECGenParameterSpec('brainpoolP384r1'));
      const pairs = [generator.generateKeyPair(), generator.generateKeyPair()];
      const secrets = pairs.map(({ privateKey }, index) => {
        const agreement = KeyAgreement.getInstance('ECDH');
        const spec = new X509EncodedKeySpec(pairs[1 - index].publicKey.getEncoded());
        agreement.init(privateKey);
        agreement.doPhase(KeyFactory.getInstance('EC').generatePublic(spec), true);
        return [...agreement.generateSecret()];
      });
      const signer = Signature.getInstance('SHA384withECDSA');
      signer.initSign(pairs[0].privateKey);
      signer.update(Uint8Array.of(1, 2, 3));
      report({ publicKey: [...pairs[0].publicKey.getEncoded()], signature: [...signer.sign()], secrets });`);
    const key = createPublicKey({ key: Buffer.from(publicKey), format: 'der', type: 'spki' });
    expect(verify('sha384', Uint8Array.of(1, 2, 3), key, Buffer.from(signature))).toBe(true);
    expect(secrets[0]).toHaveLength(48);
    expect(secrets[0]).toEqual(secrets[1]);
  });

  it('names the families that are missing, and offers their algorithms once they have come', () => {
    const [before, after] = resultOf(`${imports}
      includeAlgorithms(ec, rsa);
      const generator = KeyPairGenerator.getInstance('RSA');
      generator.initialize(2048);
      const { privateKey } = generator.generateKeyPair();
      const jobs = [
        () => Mac.getInstance('hmacsha3-256'),
        () => Signature.getInstance('2.16.840.1.101.3.4.3.10'),
        () => KeyPairGenerator.getInstance('EC').initialize(new ECGenParameterSpec('prime239v1')),
        () => {
          const signer = Signature.getInstance('RSASSA-PSS');
          signer.setParameter(PSSParameterSpec.forDigest('SHA3-256'));
          signer.initSign(privateKey);
          signer.sign();
        },
        () => Signature.getInstance('Unheard'),
      ];
      const before = jobs.map(failure);
      includeAlgorithms(hmac, sha3, rareCurves);
      report([before, jobs.map(failure)]);`);
    const unheard = 'NoSuchAlgorithmError: no provider offers the Signature algorithm Unheard';
    expect(before).toEqual([
      'NoSuchAlgorithmError: no provider offers the Mac algorithm hmacsha3-256: ' +
        "call includeAlgorithms(hmac, sha3) first, with { hmac, sha3 } from '@anycurve/spi/algorithms'",
      expect.stringContaining('includeAlgorithms(sha3)'),
      expect.stringMatching(/^InvalidAlgorithmParameterError.*includeAlgorithms\(rareCurves\)/),
      expect.stringContaining('includeAlgorithms(sha3)'),
      unheard,
    ]);
    expect(after).toEqual([null, null, null, null, unheard]);
  });

  it('reads a private RSA key only once rsa has joined rsaVerification', () => {
    const { privateKey } = pairOf('RSA');
    const errors = resultOf(`${imports}
      const spec = new PKCS8EncodedKeySpec(Uint8Array.of(${privateKey.getEncoded()}));
      const read = () => Signature.getInstance('SHA256withRSA').initSign(KeyFactory.getInstance('RSA').generatePrivate(spec));
      report([rsaVerification, rsa].map((family) => (includeAlgorithms(family), failure(read))));`);
    expect(errors).toEqual([expect.stringMatching(/^InvalidKeySpecError.*includeAlgorithms\(rsa\)/), null]);
  });

  it('keeps a provider and a service that were there before a family came', () => {
    const result = resultOf(`${imports}
      Security.addProvider(new Provider('Own'));
      includeAlgorithms(sha2);
      const [builtIn, own] = [Security.getProvider('Anycurve'), { type: 'Mac', algorithm: 'HmacSHA256', create() {} }];
      builtIn.putService(own);
      includeAlgorithms(hmac);
      const kept = builtIn.getService('Mac', 'HmacSHA256') === own;
      report([Security.getProviders().map(String), kept, Mac.getInstance('hmacsha384').getMacLength()]);`);
    expect(result).toEqual([['Own version 1.0', 'Anycurve version 1.0'], true, 48]);
  });

  it('has advice for every built-in algorithm, and to follow it is enough', () => {
    const services = Security.getProvider('Anycurve')!.getServices();
    const wanted = JSON.stringify(services.map(({ type, algorithm }) => [type, algorithm]));
    const preamble = `import * as core from '@anycurve/spi/core'; import * as all from '@anycurve/spi/algorithms';
      const attempt = ([type, algorithm]) => failure(() => core[type].getInstance(algorithm));`;
    const advice: string[] = resultOf(`${preamble} report(${wanted}.map(attempt));`).map(
      (error: string) => /includeAlgorithms\((.*)\) first/.exec(error)?.[1],
    );
    expect(services.filter((_, index) => advice[index] === undefined)).toEqual([]);
    expect(Object.keys(algorithms)).toEqual(expect.arrayContaining(advice.flatMap((names) => names.split(', '))));

    // Each piece of advice is tried on a fresh copy of the library.
    const library = bundle(`${preamble} globalThis.copy = { core, all, attempt };`);
    for (const names of new Set(advice)) {
      const scope = {} as { copy };
      new Function('globalThis', library)(scope);
      const { core, all, attempt } = scope.copy;
      core.includeAlgorithms(...names.split(', ').map((name) => all[name]));
      const advised = services.filter((_, index) => advice[index] === names);
      expect(advised.flatMap(({ type, algorithm }) => attempt([type, algorithm]) ?? [])).toEqual([]);
    }
  });
});

describe('a bundle of the other entry points', () => {
  const { root, cert } = hierarchy('prime239v1', 'SHA-1');

  it.each(['@anycurve/spi', '@anycurve/x509', '@anycurve/tls'])('is empty if nothing of %s is used', (entry) => {
    expect(bundle(`import * as unused from '${entry}';`)).toBe('');
  });

  it('has every algorithm with any one facade', () => {
    const names = resultOf(`import { Security } from '@anycurve/spi';
      report(Security.getProvider('Anycurve').getServices().map(({ algorithm }) => algorithm));`);
    expect(names).toEqual(
      Security.getProvider('Anycurve')!
        .getServices()
        .map(({ algorithm }) => algorithm),
    );
    const digest = resultOf(`import { MessageDigest } from '@anycurve/spi';
      report([...MessageDigest.getInstance('MD5').digest()]);`);
    expect(Buffer.from(digest).toString('hex')).toBe(hash('md5', ''));
  });

  it.each([
    ['Certificate', 'Certificate.parse(pem)'],
    ['readCertificates', 'readCertificates(pem)[0]'],
  ])('reads a certificate with SHA-1 on a rare curve through %s alone', (name, read) => {
    const [isSigned, curve, fingerprint] = resultOf(`import { ${name} } from '@anycurve/x509';
      const [root, leaf] = ${JSON.stringify([root, cert])}.map((pem) => ${read});
      report([leaf.verifySignature(root.publicKey, { allowLegacy: true }), String(leaf.publicKey.getParams()), [...leaf.fingerprint('MD5')]]);`);
    expect([isSigned, curve]).toEqual([true, 'prime239v1']);
    expect(Buffer.from(fingerprint).toString('hex')).toBe(hash('md5', new X509Certificate(cert).raw));
  });

  it('refuses a chain with SHA-1 in @anycurve/x509/core until that is included', () => {
    const [before, after] = resultOf(`import { Certificate, verifyChain } from '@anycurve/x509/core';
      import { includeAlgorithms } from '@anycurve/spi/core';
      import { sha1 } from '@anycurve/spi/algorithms';
      const { root, cert } = ${JSON.stringify(hierarchy('P-256', 'SHA-1'))};
      const validate = () => verifyChain(Certificate.parse(cert), { roots: [Certificate.parse(root)], allowLegacy: true });
      const before = failure(validate);
      includeAlgorithms(sha1);
      report([before, failure(validate)]);`);
    expect(before).toMatch(/^ChainError.*includeAlgorithms\(sha1\)/);
    expect(after).toBeNull();
  });

  it('runs PACE with nothing else imported', () => {
    const agreed = resultOf(`import { PaceChip, PacePassword, PaceTerminal } from '@anycurve/spi/pace';
      const password = PacePassword.fromMrz({ documentNumber: 'T22000129', dateOfBirth: '640812', dateOfExpiry: '101031' });
      const options = { protocol: 'id-PACE-ECDH-GM-AES-CBC-CMAC-128', parameterId: 13, password };
      const [chip, terminal] = [new PaceChip(options), new PaceTerminal(options)];
      for (let command = terminal.start(); command; ) command = terminal.next(chip.respond(command));
      report(terminal.getSession().macKey.equals(chip.getSession().macKey));`);
    expect(agreed).toBe(true);
  });

  it('wraps a CryptoKey pair with nothing else imported', () => {
    const description = resultOf(`import { wrapCryptoKeyPair } from '@anycurve/spi/webcrypto';
      const pair = await crypto.subtle.generateKey({ name: 'ECDSA', namedCurve: 'P-384' }, false, ['sign']);
      report((await wrapCryptoKeyPair(pair)).publicKey);`);
    expect(description).toBe('EC public key (P-384)');
  });
});

describe('a bundle of @anycurve/tls/core', () => {
  it.each([
    ['P-256', 'TLSv1.3', 'TLS_AES_128_GCM_SHA256', 'X25519'],
    ['Ed25519', 'TLSv1.3', 'TLS_CHACHA20_POLY1305_SHA256', 'P-384'],
    ['RSA', 'TLSv1.2', 'ECDHE-RSA-AES256-GCM-SHA384', 'P-256'],
  ] as const)('fetches from OpenSSL with a %s certificate in %s with %s', async (type, version, ciphers, ecdhCurve) => {
    const { root, ...credential } = hierarchy(type);
    const options = { ...credential, minVersion: version, maxVersion: version, ciphers, ecdhCurve };
    const server = createServer(options, (socket) => socket.once('data', (name) => socket.end(`hello ${name}`))).listen(
      0,
      '127.0.0.1',
    );
    await once(server, 'listening');
    const client = bundle(`import { openTlsStream, TlsContext } from '@anycurve/tls/core';
      import { connect } from 'node:net';
      import { Duplex } from 'node:stream';
      const engine = new TlsContext({ roots: ${JSON.stringify(root)} }).createClientEngine({ serverName: 'localhost' });
      const stream = await openTlsStream(engine, Duplex.toWeb(connect(${server.address()!['port']}, '127.0.0.1')));
      await stream.writable.getWriter().write(new TextEncoder().encode('bundle'));
      report([stream.session.version, await new Response(stream.readable).text()]);
      process.exit();`);
    const path = join(scratchFolder(), 'client.mjs');
    writeFileSync(path, client);
    const output = await run(process.execPath, [path], { cwd: dirname(path) }).finally(() => server.close());
    expect(JSON.parse(output)).toEqual([version, 'hello bundle']);
  });

  it('serves too, in the hybrid group, with ticket keys that were made first', () => {
    const { root, cert, key } = hierarchy('P-256');
    const der = [...createPrivateKey(key).export({ type: 'pkcs8', format: 'der' })];
    const group = resultOf(`import { openTlsStream, TicketKeys, TlsContext } from '@anycurve/tls/core';
      import { KeyFactory, PKCS8EncodedKeySpec } from '@anycurve/spi/core';
      const ticketKeys = new TicketKeys([new Uint8Array(32).fill(1)]);
      const key = KeyFactory.getInstance('EC').generatePrivate(new PKCS8EncodedKeySpec(Uint8Array.of(${der})));
      const { root, cert } = ${JSON.stringify({ root, cert })};
      const context = new TlsContext({ roots: root, credentials: [{ key, chain: cert }], ticketKeys });
      const [up, down] = [new TransformStream(), new TransformStream()];
      const [client] = await Promise.all([
        openTlsStream(context.createClientEngine({ serverName: 'localhost' }), { readable: down.readable, writable: up.writable }),
        openTlsStream(context.createServerEngine(), { readable: up.readable, writable: down.writable }),
      ]);
      report(client.session.group);
      process.exit();`);
    expect(group).toBe('X25519MLKEM768');
  });

  it('holds and offers ML-DSA only if the program includes it', () => {
    const { root, cert, key } = hierarchy('ML-DSA-44');
    const without = `import { TlsContext } from '@anycurve/tls/core';
      report(failure(() => new TlsContext({ signatureSchemes: ['mldsa44'] })));`;
    expect(resultOf(without)).toContain('includeAlgorithms(mlDsa)');
    expect(bundle(without)).not.toContain('externalMu');

    const der = [...Buffer.from(key.replace(/-----.*/g, ''), 'base64')];
    const included = `import { openTlsStream, TlsContext } from '@anycurve/tls/core';
      import { mlDsa } from '@anycurve/spi/algorithms';
      import { includeAlgorithms, KeyFactory, PKCS8EncodedKeySpec } from '@anycurve/spi/core';
      includeAlgorithms(mlDsa);
      const key = KeyFactory.getInstance('ML-DSA').generatePrivate(new PKCS8EncodedKeySpec(Uint8Array.of(${der})));
      const { root, cert } = ${JSON.stringify({ root, cert })};
      const context = new TlsContext({ roots: root, credentials: [{ key, chain: cert }] });
      const [up, down] = [new TransformStream(), new TransformStream()];
      const [client] = await Promise.all([
        openTlsStream(context.createClientEngine({ serverName: 'localhost' }), { readable: down.readable, writable: up.writable }),
        openTlsStream(context.createServerEngine(), { readable: up.readable, writable: down.writable }),
      ]);
      report(client.session.signatureScheme);
      process.exit();`;
    expect(resultOf(included)).toBe('mldsa44');
    expect(bundle(included)).toContain('externalMu');
  });

  it('says what to do when a client has no roots, or a key comes as a file', () => {
    const { cert, key } = hierarchy('P-256');
    const errors = resultOf(`import { TlsContext } from '@anycurve/tls/core';
      report([
        failure(() => new TlsContext().createClientEngine({ serverName: 'localhost' })),
        failure(() => new TlsContext().createClientEngine({ serverName: 'localhost', allowUntrustedPeer: true })),
        failure(() => new TlsContext({ credentials: [${JSON.stringify({ key, chain: cert })}] })),
      ]);`);
    expect(errors).toEqual([
      expect.stringMatching(/^TlsConfigurationError: .*needs roots/),
      null,
      expect.stringMatching(/^TlsConfigurationError: .*readPrivateKey/),
    ]);
  });
});
