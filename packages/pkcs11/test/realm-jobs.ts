// What hosts.test.ts runs in another realm. Every array and time that a job passes comes from the outer one.
import { berToDer, der, DerReader } from '@anycurve/der';
import * as spi from '@anycurve/spi';
import { MAX_RECORD_BYTES, TlsContext, type TlsEngine } from '@anycurve/tls';
import * as x509 from '@anycurve/x509';
import { listTokens, openToken, TokenKeyParameterSpec } from '../src/index.ts';

export interface Outer {
  bytes(bytes: ArrayLike<number>): Uint8Array;
  date(millisecondsFromNow: number): Date;
}

const DAY = 86_400_000;
const pairs = new Map<string, spi.KeyPair>();
const encode = (text: string) => new TextEncoder().encode(text);

function keysOf(algorithm: string) {
  const generator = spi.KeyPairGenerator.getInstance(algorithm);
  if (algorithm === 'RSA') generator.initialize(2048);
  if (!pairs.has(algorithm)) pairs.set(algorithm, generator.generateKeyPair());
  return pairs.get(algorithm)!;
}

function issue({ bytes, date }: Outer, algorithm: string) {
  const { publicKey, privateKey: signingKey } = keysOf(algorithm);
  const common = { signingKey, publicKey: bytes(publicKey.getEncoded()), notBefore: date(-DAY), notAfter: date(DAY) };
  const root = x509.createCertificate({ ...common, subject: 'CN=Root', extensions: x509.caExtensions() });
  const leaf = x509.createCertificate({
    ...common,
    subject: x509.Name.fromDer(bytes(x509.Name.parse('CN=Leaf').der)),
    issuer: root,
    serialNumber: bytes([1, 2]),
    extensions: {
      ...x509.endEntityExtensions({ hosts: ['localhost'] }),
      subjectKeyIdentifier: bytes([3]),
      privateKeyUsagePeriod: { notAfter: date(DAY) },
      other: [{ oid: '2.999', critical: false, der: bytes(der.nullValue()) }],
    },
  });
  return { root, leaf, signingKey };
}

export const isOwn = ({ bytes, date }: Outer) => [bytes([]) instanceof Uint8Array, date(0) instanceof Date];

export function roundTripDer({ bytes, date }: Outer) {
  const time = date(0);
  const encoded = der.sequence(der.octetString(bytes([1, 2])), der.unsignedBytes(bytes([255])), der.time(time));
  return DerReader.parseSequence(bytes(berToDer(bytes(encoded))), (fields) => [
    [...fields.octetString()],
    fields.integer(),
    time.getTime() - fields.time().getTime() < 1000,
  ]);
}

export function issueAndValidate(outer: Outer, algorithm: string) {
  const { bytes, date } = outer;
  const { root, leaf: issued, signingKey } = issue(outer, algorithm);
  const leaf = x509.Certificate.fromDer(bytes(issued.der));
  const attributes = [{ oid: '2.999', values: [bytes(der.nullValue())] }];
  const request = x509.createCertificateRequest({ subject: 'CN=a', signingKey, attributes });
  const entries = [{ serialNumber: 0x0102n, revocationDate: date(-DAY), extensions: { invalidityDate: date(-DAY) } }];
  const crl = x509.createCrl({ issuer: root, signingKey, thisUpdate: date(-DAY), nextUpdate: date(DAY), entries });
  const options = { roots: [root], time: date(0) };
  let revoked;
  try {
    x509.verifyChain(leaf, { ...options, crls: [x509.Crl.parse(bytes(crl.der))] });
  } catch (error) {
    revoked = (error as x509.X509Error).code;
  }
  const names = [...leaf.extension('subjectAltName')!, { type: 'other', value: bytes([1, 2]) } as const];
  return {
    serial: leaf.serialNumber,
    path: x509.verifyChain(leaf, options).length,
    request: x509.CertificateRequest.parse(bytes(request.der)).verifySignature(),
    revoked,
    names: names.map(x509.formatGeneralName),
  };
}

export function readFiles(outer: Outer, algorithm: string) {
  const { root, leaf, signingKey: key } = issue(outer, algorithm);
  const password = 'secret';
  const store = new x509.KeyStore().setKeyEntry('a', key, [leaf, root]);
  const jwk = spi.KeyFactory.getInstance(key.getAlgorithm()).getKeySpec(key, spi.JWKKeySpec).getJWK();
  const files = [
    key.getEncoded()!,
    encode(x509.encodePem('PRIVATE KEY', outer.bytes(key.getEncoded()!))),
    encode(JSON.stringify(jwk)),
    x509.encryptPrivateKey(key, password, { iterations: 2 }),
    store.store({ password, iterations: 2 }),
    store.store({ password, format: 'JKS' }),
  ].map(outer.bytes);
  const keys = files.map((file) => x509.readPrivateKey(file, { password }));
  return [...keys, x509.KeyStore.load(files[4], { password }).getKey('a')].map((each) => key.equals(each));
}

export async function shakeHands(outer: Outer, algorithm: string, version: 'TLSv1.2' | 'TLSv1.3') {
  const { bytes } = outer;
  const { root, leaf, signingKey } = issue(outer, algorithm);
  const credentials = [{ key: bytes(signingKey.getEncoded()!), chain: bytes(leaf.der) }];
  const server = new TlsContext({ credentials }).createServerEngine();
  const context = new TlsContext({ roots: bytes(root.der), versions: [version] });
  const client = context.createClientEngine({ serverName: 'localhost' });
  const received: number[] = [];
  async function pass(from: TlsEngine, to: TlsEngine, data: number[] = []) {
    const [records, plaintext] = [0, 1].map(() => bytes(new Uint8Array(MAX_RECORD_BYTES)));
    for (let unread = records.subarray(0, from.wrap(bytes(data), records).bytesProduced); unread.length > 0;) {
      const { bytesConsumed, bytesProduced, handshakeStatus } = to.unwrap(unread, plaintext);
      received.push(...plaintext.subarray(0, bytesProduced));
      if (handshakeStatus === 'NEED_TASK') await to.runTask();
      unread = unread.subarray(bytesConsumed);
    }
  }
  while (client.handshakeStatus === 'NEED_WRAP' || server.handshakeStatus === 'NEED_WRAP') {
    await pass(client, server);
    await pass(server, client);
  }
  await pass(client, server, [1, 2, 3]);
  return [client.session?.version, ...received];
}

/** Runs the same algorithms in the first provider and in the last. */
export function runAlgorithms({ bytes }: Outer) {
  const [secret, nonce, message] = [32, 12, 100].map((length) => bytes(new Uint8Array(length).fill(length)));
  const providers = spi.Security.getProviders();
  return [providers[0], providers.at(-1)!].map((provider) => {
    const mac = spi.Mac.getInstance('HmacSHA256', provider);
    mac.init(new spi.SecretKeySpec(secret, 'HmacSHA256'));
    const cipher = spi.Cipher.getInstance('AES/GCM/NoPadding', provider);
    cipher.init(spi.Cipher.ENCRYPT_MODE, new spi.SecretKeySpec(secret, 'AES'), new spi.GCMParameterSpec(128, nonce));
    cipher.updateAAD(nonce);
    const signer = spi.Signature.getInstance('SHA256withRSA', provider);
    signer.initSign(keysOf('RSA').privateKey);
    signer.update(message);
    const pbkdf2 = new spi.PBKDF2ParameterSpec(secret, nonce, 2, 32);
    const results = [
      ...['SHA-1', 'SHA-256', 'SHA3-256'].map((name) => spi.MessageDigest.getInstance(name, provider).digest(message)),
      mac.doFinal(message),
      cipher.doFinal(message),
      signer.sign(),
      spi.KDF.getInstance('PBKDF2WithHmacSHA256', provider).deriveData(pbkdf2),
    ];
    return { provider: provider.getName(), results: results.map((each) => [each instanceof Uint8Array, each.join()]) };
  });
}

export async function useToken({ bytes }: Outer, uri: string) {
  const provider = await openToken(uri);
  try {
    const generator = spi.KeyPairGenerator.getInstance('EC', provider);
    generator.initialize(
      new TokenKeyParameterSpec(spi.ECParameterSpec.named('P-256'), { label: 'a', id: bytes([1, 2]) }),
    );
    const { privateKey, publicKey } = generator.generateKeyPair();
    const engine = spi.Signature.getInstance('SHA256withECDSA', provider);
    engine.initSign(privateKey);
    engine.update(bytes([1]));
    const signature = bytes(engine.sign());
    engine.initVerify(publicKey);
    engine.update(bytes([1]));
    return { id: (await listTokens(uri))[0].objects[0].id, verified: engine.verify(signature) };
  } finally {
    provider.close();
  }
}
