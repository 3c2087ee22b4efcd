import { httpAuthority } from '@anycurve/cms';
import { type JarDigest, JarError, type JarLimitOptions, signJar } from '@anycurve/jar';
import type { Certificate } from '@anycurve/x509';
import { withJar } from '../jars/input.ts';
import { hashName } from '../keys/schemes.ts';
import { loadCredential } from '../load/keys.ts';
import { blaming, explain, UsageError } from '../shell/errors.ts';
import { inputName } from '../shell/inputs.ts';
import type { Shell } from '../shell/shell.ts';
import { formatTime } from '../shell/text.ts';

interface Options extends JarLimitOptions {
  key: string;
  cert?: string;
  timestamp?: string;
  name?: string;
  digest?: string;
  hash?: string;
  pss?: boolean;
  replaceSignatures?: boolean;
  allowLegacy?: boolean;
  out?: string;
}

/** `anycurve jar sign JAR` */
export async function run(shell: Shell, options: Options, source: string): Promise<void> {
  const { timestamp: url, name = shell.options.alias, pss, replaceSignatures, allowLegacy } = options;
  await shell.outputs.check(options.out);
  const timestamp = url === undefined ? undefined : await blaming('--timestamp', () => httpAuthority(url, { fetch }));
  const digest = options.digest === undefined ? undefined : hashName(options.digest, '--digest');
  if (digest === 'SHA-1') throw new UsageError('--digest: SHA-1 is too weak to sign a JAR with');
  const hash = options.hash === undefined ? undefined : hashName(options.hash);
  const remedy = options.cert === undefined ? ': give it with --cert' : '';
  const credential = await loadCredential(shell, options.cert ?? options.key, options.key, '--key', remedy);
  const [certificate, ...chain] = credential.chain;
  const signer = { signingKey: credential.key, certificate, chain, timestamp, name, hash, pss, allowLegacy };
  const data = await withJar(shell, source, options, (bytes, shared) =>
    signJar(bytes, { ...shared, ...signer, digest: digest as JarDigest, replaceSignatures }),
  ).catch((cause: unknown) => {
    throw cause instanceof JarError ? new UsageError(`${inputName(source)}: ${explain(cause)}`, { cause }) : cause;
  });
  await shell.outputs.write({ path: options.out, data });
  for (const doubt of doubtsAbout(certificate)) shell.note(`anycurve: verifiers may refuse the certificate: ${doubt}`);
}

/** As jarsigner does, this signs with any certificate, and warns of one that will not serve. */
function doubtsAbout(certificate: Certificate): string[] {
  const purposes = certificate.extension('extendedKeyUsage') ?? ['any'];
  const now = new Date();
  return [
    now > certificate.notAfter && `it expired at ${formatTime(certificate.notAfter)}`,
    now < certificate.notBefore && `it is not valid until ${formatTime(certificate.notBefore)}`,
    !purposes.includes('codeSigning') && !purposes.includes('any') && 'its extended key usage lacks codeSigning',
  ].filter((doubt) => doubt !== false);
}
