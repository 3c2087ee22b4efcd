import { printable } from '@anycurve/internal/text';
import { JarError, type JarLimitOptions, type JarSigner, type VerifiedJar, verifyJar } from '@anycurve/jar';
import type { Purpose } from '@anycurve/x509';
import { formatPath, nameOf } from '../describe/chain.ts';
import { formatFields } from '../describe/layout.ts';
import { describeCertificate } from '../describe/signed.ts';
import { withJar } from '../jars/input.ts';
import { loadCertificates, loadEach } from '../load/items.ts';
import { CheckFailedError, explain, UsageError } from '../shell/errors.ts';
import { inputName } from '../shell/inputs.ts';
import type { Shell } from '../shell/shell.ts';
import { count, formatJson, formatTime } from '../shell/text.ts';

interface Options extends JarLimitOptions {
  ca?: string[];
  chain: boolean;
  timestampCa?: string[];
  intermediates?: string[];
  crl?: string[];
  purpose?: Purpose;
  at?: Date;
  allowLegacy?: boolean;
  json?: boolean;
}

/** With these codes no verdict was reached. Any other damage to a JAR may be tampering, so the check says no. */
const BAD_INPUT: readonly JarError['code'][] = ['NOT_AN_ARCHIVE', 'LIMIT_EXCEEDED', 'INVALID_ARGUMENT'];
const NAMES_SHOWN = 10;

/** `anycurve jar verify JAR` */
export async function run(shell: Shell, options: Options, source: string): Promise<void> {
  const name = inputName(source);
  try {
    const jar = await verify(shell, options, source);
    await shell.outputs.print(options.json ? formatJson(report(jar)) : formatVerdict(name, jar, options.chain));
  } catch (cause) {
    if (!(cause instanceof JarError)) throw cause;
    const message = explain(cause);
    if (BAD_INPUT.includes(cause.code)) throw new UsageError(`${name}: ${message}`, { cause });
    const faults = cause.faults.map(({ code, entry }) => ({ code, entry }));
    const error = { code: cause.code, message, entry: cause.entry ?? null, faults };
    // The verdict must be the exit status even if nobody reads the output.
    if (options.json)
      await shell.outputs
        .print(formatJson({ version: 1, valid: false, files: null, signers: [], error }))
        .catch(() => {});
    throw new CheckFailedError(`${name}: ${message}`, { cause });
  }
}

async function verify(shell: Shell, options: Options, source: string): Promise<VerifiedJar> {
  const { ca, chain, timestampCa, intermediates, crl, purpose, at: time, allowLegacy } = options;
  if (chain && !ca) throw new UsageError('name the roots to trust with --ca FILE, or do without by --no-chain');
  const trust = {
    roots: ca && (await loadCertificates(shell, ca)),
    allowUntrustedSigner: !chain,
    timestampRoots: timestampCa && (await loadCertificates(shell, timestampCa)),
    certificates: intermediates && (await loadCertificates(shell, intermediates)),
    crls: crl && (await loadEach(shell, crl, 'crl')).map((item) => item.crl),
  };
  const { allowWeak } = shell.options;
  return withJar(shell, source, options, (bytes, shared) =>
    verifyJar(bytes, { ...shared, ...trust, purpose, time, allowLegacy, allowWeak }),
  );
}

function report({ files, signers }: VerifiedJar): object {
  const describe = ({
    name,
    certificate,
    info,
    path,
    timestamp,
    timestampError,
    filesNotSigned,
  }: JarSigner): object => ({
    name,
    certificate: describeCertificate(certificate),
    algorithm: info.signatureAlgorithm.name,
    path: path?.map(describeCertificate) ?? null,
    timestamp: timestamp
      ? {
          time: formatTime(timestamp.time),
          authority: nameOf(timestamp.certificate),
          trusted: timestamp.path !== undefined,
        }
      : null,
    timestampError: timestampError ? explain(timestampError) : null,
    filesNotSigned,
  });
  return { version: 1, valid: true, files: files.length, signers: signers.map(describe), error: null };
}

function formatVerdict(name: string, { files, signers }: VerifiedJar, checkedPaths: boolean): string {
  const caveat = checkedPaths ? '' : ' (nobody vouches for the signers, because of --no-chain)';
  return `${printable(name)}: OK, ${count(files.length, 'file')}${caveat}\n${signers.map(formatSigner).join('')}`;
}

function formatSigner({ name, certificate, info, path, timestamp, timestampError, filesNotSigned }: JarSigner): string {
  const stamp =
    timestamp &&
    `${formatTime(timestamp.time)} by ${nameOf(timestamp.certificate)}${timestamp.path ? '' : ' (path not checked)'}`;
  const more = filesNotSigned.length > NAMES_SHOWN ? [`and ${filesNotSigned.length - NAMES_SHOWN} more`] : [];
  const fields = formatFields(
    [
      ['Signer', nameOf(certificate)],
      ['Signature', `${info.signatureAlgorithm.name}, in META-INF/${name}.SF`],
      ['Time stamp', stamp ?? (timestampError && `not counted: ${explain(timestampError)}`)],
      ['Does not cover', [...filesNotSigned.slice(0, NAMES_SHOWN), ...more]],
    ],
    '  ',
  );
  return `\n${fields}${formatPath(path ?? [], '  ')}`;
}
