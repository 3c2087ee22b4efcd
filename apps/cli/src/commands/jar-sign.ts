import { type JarDigest, JarError, type JarLimitOptions, signJar } from '@anycurve/jar';
import type { Certificate } from '@anycurve/x509';
import { withJar } from '../jars/input.ts';
import { hashName } from '../keys/schemes.ts';
import { loadSigner, type SignerFlags } from '../messages/signer.ts';
import { explain, UsageError } from '../shell/errors.ts';
import { inputName } from '../shell/inputs.ts';
import type { Shell } from '../shell/shell.ts';
import { formatTime } from '../shell/text.ts';

interface Options extends SignerFlags, JarLimitOptions {
  name?: string;
  digest?: string;
  replaceSignatures?: boolean;
  out?: string;
}

/** `anycurve jar sign JAR` */
export async function run(shell: Shell, options: Options, source: string): Promise<void> {
  const { name = shell.options.alias, replaceSignatures } = options;
  await shell.outputs.check(options.out);
  const digest = options.digest === undefined ? undefined : hashName(options.digest, '--digest');
  if (digest === 'SHA-1') throw new UsageError('--digest: SHA-1 is too weak to sign a JAR with');
  const signer = await loadSigner(shell, options);
  const data = await withJar(shell, source, options, (bytes, shared) =>
    signJar(bytes, { ...shared, ...signer, name, digest: digest as JarDigest, replaceSignatures }),
  ).catch((cause: unknown) => {
    throw cause instanceof JarError ? new UsageError(`${inputName(source)}: ${explain(cause)}`, { cause }) : cause;
  });
  await shell.outputs.write({ path: options.out, data });
  for (const doubt of doubtsAbout(signer.certificate))
    shell.note(`anycurve: verifiers may refuse the certificate: ${doubt}`);
}

/** As jarsigner does, this signs with any certificate, and warns of one that will not serve. */
function doubtsAbout(certificate: Certificate): string[] {
  const purposes = certificate.extension('extendedKeyUsage') ?? ['any'];
  const usages = certificate.extension('keyUsage') ?? ['digitalSignature'];
  const now = new Date();
  return [
    now > certificate.notAfter && `it expired at ${formatTime(certificate.notAfter)}`,
    now < certificate.notBefore && `it is not valid until ${formatTime(certificate.notBefore)}`,
    !purposes.includes('codeSigning') &&
      !purposes.includes('any') &&
      'its extended key usage lacks codeSigning (make one that has it with cert create --purpose codeSigning)',
    !usages.includes('digitalSignature') && 'its key usage lacks digitalSignature',
  ].filter((doubt) => doubt !== false);
}
