import { printable } from '@anycurve/internal/text';
import { JarError, type JarLimitOptions, type JarSigner, type VerifiedJar, verifyJar } from '@anycurve/jar';
import { withJar } from '../jars/input.ts';
import { loadSignerTrust, type SignerTrustFlags } from '../load/trust.ts';
import { formatSigner, signerJson, UNVOUCHED } from '../messages/verdict.ts';
import { causesOf, CheckFailedError, codeOf, explain, UsageError } from '../shell/errors.ts';
import { inputName } from '../shell/inputs.ts';
import type { Shell } from '../shell/shell.ts';
import { count, formatJson } from '../shell/text.ts';

interface Options extends SignerTrustFlags, JarLimitOptions {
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
    const refusal = { version: 1, valid: false, files: null, signers: [], error };
    if (options.json) await shell.outputs.printRefusal(formatJson(refusal));
    throw new CheckFailedError(`${name}: ${message}${hintFor(cause, options)}`, { cause });
  }
}

function hintFor(error: JarError, { purpose }: Options): string {
  if (purpose !== undefined || !causesOf(error).some((each) => codeOf(each) === 'WRONG_PURPOSE')) return '';
  return ' (sign with a certificate from cert create --purpose codeSigning, or waive the check with --purpose any)';
}

async function verify(shell: Shell, options: Options, source: string): Promise<VerifiedJar> {
  const trust = await loadSignerTrust(shell, options);
  return withJar(shell, source, options, (bytes, shared) => verifyJar(bytes, { ...shared, ...trust }));
}

function report({ files, signers }: VerifiedJar): object {
  const described = signers.map((each) => ({
    name: each.name,
    ...signerJson(each),
    filesNotSigned: each.filesNotSigned,
  }));
  return { version: 1, valid: true, files: files.length, signers: described, error: null };
}

function formatVerdict(name: string, { files, signers }: VerifiedJar, checkedPaths: boolean): string {
  const verdict = `${printable(name)}: OK, ${count(files.length, 'file')}${checkedPaths ? '' : UNVOUCHED}\n`;
  return verdict + signers.map(formatJarSigner).join('');
}

function formatJarSigner(signer: JarSigner): string {
  const { name, filesNotSigned } = signer;
  const rest = filesNotSigned.length > NAMES_SHOWN ? [`and ${filesNotSigned.length - NAMES_SHOWN} more`] : [];
  return formatSigner(signer, 'Signer', '  ', [
    ['Signature file', `META-INF/${name}.SF`],
    ['Does not cover', [...filesNotSigned.slice(0, NAMES_SHOWN), ...rest]],
  ]);
}
