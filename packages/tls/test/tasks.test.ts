import { ECPrivateKey, Provider, SecretKey, SecretKeySpec, Security, Signature, SignatureSpi } from '@anycurve/spi';
import { describe, expect, it } from 'vitest';
import { MAX_RECORD_BYTES, TlsContext, TlsError } from '../src/index.ts';
import { attempt, clientContext, handshake, link, NOTHING, serverContext, VERSIONS } from './support/link.ts';
import { clientCredential, serverCredential, type TestCredential } from './support/pki.ts';

/** Moves a credential's key behind a service that only signs, and only asynchronously. */
function remote({ key, chain }: TestCredential, beforeSigning: () => Promise<unknown> = async () => undefined) {
  const provider = new Provider('Remote');
  class RemoteKey extends ECPrivateKey {
    getParams = () => key.getParams();
    override getProvider = () => provider;
  }
  class RemoteSignature extends SignatureSpi {
    readonly #local = Signature.getInstance('SHA256withECDSA');
    engineInitSign() {
      this.#local.initSign(key);
    }
    engineUpdate(data: Uint8Array) {
      this.#local.update(data);
    }
    override async engineSignAsync() {
      await beforeSigning();
      return this.#local.sign();
    }
  }
  provider.putService({
    type: 'Signature',
    algorithm: 'SHA256withECDSA',
    create: () => new RemoteSignature(),
    supportsKey: (each) => each instanceof RemoteKey,
  });
  return { key: new RemoteKey(), chain };
}

describe.each(VERSIONS)('in %s', (version) => {
  const versions = [version];

  it('keys in memory and plain callbacks need no task', async () => {
    const { client, server } = await handshake(
      { versions, verifyPeer: () => undefined },
      { selectCredential: () => serverCredential },
    );
    expect([client.tasks, server.tasks]).toEqual([0, 0]);
  });

  it('remote keys sign in a task, and each flight still goes out whole', async () => {
    const { client, server } = await handshake(
      { versions, credentials: [remote(clientCredential)] },
      { credentials: [remote(serverCredential)], clientAuth: 'require' },
    );
    expect([client.tasks, server.tasks, client.sends.length, server.sends.length]).toEqual([1, 1, 2, 2]);
    expect(server.session.peerCertificates).toHaveLength(1);
  });

  it('nothing moves while a task waits, and running it twice runs it once', async () => {
    let signatures = 0;
    const pair = link({ versions }, { credentials: [remote(serverCredential, async () => signatures++)] });
    const hello = pair.client.wrap();
    pair.server.unwrap(hello);
    const { engine } = pair.server;
    const waiting = { status: 'OK', handshakeStatus: 'NEED_TASK', bytesConsumed: 0, bytesProduced: 0 };
    expect([engine.wrap(NOTHING, new Uint8Array(MAX_RECORD_BYTES)), engine.unwrap(hello, NOTHING), signatures]).toEqual(
      [waiting, waiting, 0],
    );
    await Promise.all([engine.runTask(), engine.runTask()]);
    await engine.runTask();
    expect([signatures, (await pair.settle()).client.session.version]).toEqual([1, version]);
  });

  it("a signer's failure is ours, and keeps its cause", async () => {
    const cause = new Error('the key service is down');
    const { errors, server } = await attempt(
      { versions },
      { credentials: [remote(serverCredential, () => Promise.reject(cause))] },
    );
    expect(errors).toEqual({ client: 'TlsAlertError internal_error', server: 'TlsInternalError internal_error' });
    expect(server.engine.error?.cause).toBe(cause);
  });

  it('the result of a task is dropped if the connection was closed meanwhile', async () => {
    const { client, server } = link({ versions }, { selectCredential: async () => serverCredential });
    server.unwrap(client.wrap());
    const task = server.engine.runTask();
    server.engine.closeOutbound();
    expect([...server.wrap()]).toEqual([21, 3, 3, 0, 2, 1, 90, 21, 3, 3, 0, 2, 1, 0]);
    await task;
    expect(server.engine.handshakeStatus).toBe('NOT_HANDSHAKING');
  });

  it('selectCredential hears what the peer asks for', async () => {
    const requests = [];
    const choose = (credential) => async (request) => requests.push(request) && credential;
    await handshake(
      { versions, signatureSchemes: ['ecdsa_secp256r1_sha256'], selectCredential: choose(clientCredential) },
      { credentials: [], selectCredential: choose([serverCredential]), clientAuth: 'require' },
    );
    const common = { serverName: 'localhost', signatureSchemes: ['ecdsa_secp256r1_sha256'] };
    expect(requests).toEqual([
      { ...common, authorities: [] },
      { ...common, authorities: [clientCredential.chain[0].issuer.der] },
    ]);
  });

  it.each([
    ['returns false', () => false, 'TlsCertificateError bad_certificate'],
    ['returns an error', () => new Error('no'), 'TlsCertificateError bad_certificate'],
    ['throws', () => JSON.parse('{'), 'TlsCertificateError bad_certificate'],
    ['resolves to false', async () => false, 'TlsCertificateError bad_certificate'],
    [
      'rejects with an alert of its choice',
      () => Promise.reject(new TlsError('BANNED', 'banned', { alert: 'access_denied' })),
      'TlsError access_denied',
    ],
  ])('a verifyPeer that %s ends the handshake', async (_, verifyPeer, error) => {
    const { errors, client } = await attempt({ versions, verifyPeer });
    expect([errors.client, client.session]).toEqual([error, undefined]);
  });

  it('a verifyPeer that agrees cannot rescue a chain that is not trusted', async () => {
    expect((await attempt({ versions, roots: [], verifyPeer: () => true })).errors.client).toBe(
      'TlsCertificateError unknown_ca',
    );
  });
});

/** A provider whose secret keys cannot be extracted, and which counts those that are alive. */
function vault() {
  const live = new Set<SealedKey>();
  class SealedKey extends SecretKey {
    constructor(inner: SecretKey) {
      super();
      contents.set(this, inner);
      live.add(this);
    }
    getAlgorithm = () => contents.get(this)!.getAlgorithm();
    protected override wipe() {
      live.delete(this);
    }
  }
  const contents = new WeakMap<SealedKey, SecretKey>();
  const mapFields = (value, change) =>
    Object.assign(
      Object.create(Object.getPrototypeOf(value)),
      Object.fromEntries(Object.entries(value).map(([name, field]) => [name, change(field)])),
    );
  const unseal = (value) => {
    if (value instanceof SecretKeySpec) throw new Error('a secret from outside the vault');
    return value?.getKey ? mapFields(value, unseal) : (contents.get(value) ?? value);
  };
  const seal = (value) =>
    value instanceof SecretKey ? new SealedKey(value) : value?.clientKey ? mapFields(value, seal) : value;

  const provider = new Provider('Vault');
  for (const service of Security.getProvider('Anycurve')!.getServices()) {
    if (
      !['KDF', 'Cipher', 'KeyAgreement', 'KeyPairGenerator'].includes(service.type) ||
      /ChaCha|448/.test(service.algorithm)
    )
      continue;
    const create = () =>
      new Proxy(service.create(), {
        get:
          (engine, method) =>
          (...args) =>
            seal(engine[method](...args.map(unseal))),
      });
    provider.putService({ type: service.type, algorithm: service.algorithm, create });
  }
  return { provider, live };
}

describe('with a tls12Provider', () => {
  it.each(['client', 'server'])('the secrets of a %s never leave it, and none is left behind', async (side) => {
    const { provider, live } = vault();
    const lines = [];
    const held = { [side]: { tls12Provider: provider, keyLog: (line) => lines.push(line) } };
    const contexts = [clientContext(held.client), serverContext(held.server)];
    for (let round = 0; round < 2; round++) {
      const { client, server } = await handshake(...contexts);
      server.unwrap(client.wrap('sealed'));
      expect([server.text, server.session.version, server.session.resumed, live.size]).toEqual([
        'sealed',
        'TLSv1.2',
        false,
        3,
      ]);
      expect(client.engine.exportKeyingMaterial('EXPORTER-a', 8)).toEqual(
        server.engine.exportKeyingMaterial('EXPORTER-a', 8),
      );
      client.engine.closeOutbound();
      server.unwrap(client.wrap());
      client.unwrap(server.wrap());
      expect([live.size, lines]).toEqual([0, []]);
    }
  });

  it('none is left behind by a handshake that fails halfway', async () => {
    const { provider, live } = vault();
    const { errors } = await attempt({ tls12Provider: provider }, { clientAuth: 'require' });
    expect([errors.client, live.size]).toEqual(['TlsAlertError handshake_failure', 0]);
  });

  it('what it cannot do is an error, not a fallback', () => {
    const tls12Provider = vault().provider;
    expect(() => new TlsContext({ tls12Provider: new Provider('Bare') })).toThrow(
      /Bare cannot hold the secrets of TLS 1.2: it does not offer TLS12-PRF-SHA256/,
    );
    expect(() => new TlsContext({ tls12Provider, cipherSuites: ['ECDHE-RSA-CHACHA20-POLY1305'] })).toThrow(
      /does not offer ChaCha20-Poly1305/,
    );
    expect(() => new TlsContext({ tls12Provider, groups: ['X448'] })).toThrow(/does not offer X448/);
    expect(() => new TlsContext({ tls12Provider, versions: VERSIONS })).toThrow(/TLSv1.3/);
  });
});
