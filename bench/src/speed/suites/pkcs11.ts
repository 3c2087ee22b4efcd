// A signature through the provider, against the bare C_SignInit and C_Sign with the same key.
// The provider's side does all that a caller would: it finds the algorithm, hashes the message and encodes the result.
import { execFileSync } from 'node:child_process';
import { createHash, verify } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { openToken, type Pkcs11Provider, TokenKeyParameterSpec } from '@anycurve/pkcs11';
import {
  ECParameterSpec,
  KeyPairGenerator,
  NamedParameterSpec,
  PSSParameterSpec,
  RSAKeyGenParameterSpec,
  Signature,
} from '@anycurve/spi';
import { toPem } from '@anycurve/x509';
import { figure, printTable, target } from '../../report.ts';
import { bareSigner } from '../bare-token.ts';
import { scratchFolder } from '../processes.ts';
import { race } from '../race.ts';

const PIN = 'benchmark';
const ROUNDS = 21;
/** The engine optimises code after some thousands of calls, and the usual warm-up makes only hundreds of these. */
const WARM_UP_MS = 750;
const message = new Uint8Array(130).fill(7);
const digest = createHash('sha256').update(message).digest();

const CKM_RSA_PKCS_PSS = 0xd;
const CKM_SHA256 = 0x250;
const CKM_ECDSA = 0x1041;
const CKM_EDDSA = 0x1057;
const CKG_MGF1_SHA256 = 2;

const CASES = [
  {
    name: 'ECDSA P-256',
    keys: 'EC',
    params: ECParameterSpec.named('P-256'),
    algorithm: 'SHA256withECDSA',
    mechanism: CKM_ECDSA,
  },
  { name: 'Ed25519', keys: 'Ed25519', params: NamedParameterSpec.ED25519, algorithm: 'Ed25519', mechanism: CKM_EDDSA },
  {
    name: 'RSA-PSS 2048',
    keys: 'RSA',
    params: new RSAKeyGenParameterSpec(2048),
    algorithm: 'RSASSA-PSS',
    mechanism: CKM_RSA_PKCS_PSS,
  },
];

/** Each makes an empty token in a folder, and gives its URI. */
const TOKENS: Record<string, (folder: string) => string> = {
  SoftHSM(folder) {
    process.env.SOFTHSM2_CONF = join(folder, 'softhsm2.conf');
    writeFileSync(process.env.SOFTHSM2_CONF, `directories.tokendir = ${folder}\n`);
    execFileSync('softhsm2-util', ['--init-token', '--free', '--label', 'bench', '--pin', PIN, '--so-pin', PIN]);
    return 'pkcs11:token=bench?module-name=softhsm2';
  },
  NSS(folder) {
    writeFileSync(join(folder, 'pin'), PIN);
    execFileSync('certutil', ['-N', '-d', `sql:${folder}`, '-f', join(folder, 'pin')]);
    return `pkcs11:token=NSS%20Certificate%20DB?module-name=softokn3&module-parameters=configdir=sql:${folder}`;
  },
};

async function measure(
  provider: Pkcs11Provider,
  each: (typeof CASES)[number],
  isStored: boolean,
): Promise<Record<'ours' | 'bare', number>> {
  const generator = KeyPairGenerator.getInstance(each.keys, provider);
  generator.initialize(new TokenKeyParameterSpec(each.params, { label: isStored ? 'key' : undefined }));
  const { privateKey, publicKey } = generator.generateKeyPair();
  const pss = each.keys === 'RSA' ? PSSParameterSpec.forDigest('SHA-256') : undefined;
  const isPure = each.mechanism === CKM_EDDSA;
  const bare = bareSigner(
    provider.token,
    isStored,
    each.mechanism,
    isPure ? message : digest,
    pss ? [CKM_SHA256, CKG_MGF1_SHA256, 32] : [],
  );
  const ours = (): Uint8Array => {
    const signature = Signature.getInstance(each.algorithm, provider);
    if (pss) signature.setParameter(pss);
    signature.initSign(privateKey);
    signature.update(message);
    return signature.sign();
  };
  const key = { key: toPem(publicKey), ...(pss && { padding: 6, saltLength: 32 }) };
  const isGood = (signature: Uint8Array, dsaEncoding: 'der' | 'ieee-p1363'): boolean =>
    verify(isPure ? null : 'sha256', message, { ...key, dsaEncoding }, signature);
  if (!isGood(ours(), 'der') || !isGood(bare.sign(), 'ieee-p1363'))
    throw new Error(`${each.name}: a signature does not verify`);

  const times = await race({ ours, bare: bare.sign }, ROUNDS, WARM_UP_MS);
  bare.close();
  privateKey.destroy();
  provider.keyStore.deleteEntry('key');
  return times;
}

const results: { name: string; ours: number; bare: number }[] = [];
for (const [tokenName, make] of Object.entries(TOKENS)) {
  try {
    const provider = await openToken(make(scratchFolder()), { pin: PIN });
    for (const each of CASES.filter(({ keys }) => provider.getService('KeyPairGenerator', keys))) {
      for (const isStored of [true, false]) {
        const name = `${tokenName}, ${each.name}, ${isStored ? 'stored' : 'temporary'} key`;
        results.push({ name, ...(await measure(provider, each, isStored)) });
      }
    }
    provider.close();
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ENOENT') throw error;
    console.log(`SKIPPED ${tokenName}: its tools are not installed`);
  }
}

printTable(
  ['signature', 'provider (µs)', 'bare calls (µs)', 'ratio'],
  results.map(({ name, ours, bare }) => [name, figure(ours), figure(bare), figure(ours / bare)]),
);
for (const { name, ours, bare } of results) target(`${name}: provider / bare calls`, ours / bare, { atMost: 1.2 });
