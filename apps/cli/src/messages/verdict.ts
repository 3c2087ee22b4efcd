// How the verdict on a signed message or a time stamp is shown.
import {
  CmsError,
  type CmsErrorCode,
  SignerError,
  type SignerResult,
  type ValidSigner,
  type VerifiedTimestamp,
} from '@anycurve/cms';
import { toHex } from '@anycurve/internal/bytes';
import { ChainError } from '@anycurve/x509';
import { formatPath, nameOf } from '../describe/chain.ts';
import { serialHex } from '../describe/extensions.ts';
import { type Field, formatFields } from '../describe/layout.ts';
import { describeCertificate } from '../describe/signed.ts';
import { CheckFailedError, explain, UsageError } from '../shell/errors.ts';
import type { Shell } from '../shell/shell.ts';
import { formatJson, formatTime } from '../shell/text.ts';

/** With these codes no verdict was reached. */
const BAD_INPUT: readonly CmsErrorCode[] = [
  'MALFORMED',
  'UNSUPPORTED_FORMAT',
  'LIMIT_EXCEEDED',
  'INVALID_ARGUMENT',
  'CONTENT_REQUIRED',
];

/** What "OK" is followed by after --no-chain. */
export const UNVOUCHED = ' (nobody vouches for the signer, because of --no-chain)';

/** Ends a command that was refused: with status 1 for a verdict, which `report` then shows as JSON, and else with 2. */
export async function refuse(shell: Shell, name: string, cause: unknown, report: object | undefined): Promise<never> {
  if (!(cause instanceof CmsError)) throw cause;
  const message = `${name}: ${explain(cause)}${hintFor(cause)}`;
  const isVerdict = cause instanceof SignerError ? cause.code !== 'CONTENT_REQUIRED' : !BAD_INPUT.includes(cause.code);
  if (!isVerdict) throw new UsageError(message, { cause });
  const refusal = { version: 1, valid: false, ...report, error: errorJson(cause) };
  if (report) await shell.outputs.printRefusal(formatJson(refusal));
  throw new CheckFailedError(message, { cause });
}

function hintFor({ code, message }: CmsError): string {
  if (code === 'SIGNER_NOT_FOUND') return ' (add it with --intermediates)';
  return code === 'CONTENT_REQUIRED' && message.includes('detached') ? ' with --content' : '';
}

function errorJson(error: CmsError): object {
  const { code, cause } = error;
  return { code, chainCode: cause instanceof ChainError ? cause.code : null, message: explain(error) };
}

/** A signer as `--json` shows it. */
export function signerJson(signer: SignerResult): object {
  const { hash, signatureAlgorithm } = signer.info;
  const shared = { valid: signer.valid, hash, algorithm: signatureAlgorithm.name };
  if (!signer.valid) return { ...shared, error: errorJson(signer.error) };
  const { certificate, path, time, signingTime, attributes, timestamp, timestampError, countersigners } = signer;
  return {
    ...shared,
    certificate: describeCertificate(certificate),
    path: path?.map(describeCertificate) ?? null,
    time: formatTime(time),
    signingTime: signingTime ? formatTime(signingTime) : null,
    attributes: attributes.map(({ oid, values }) => ({ oid, values: values.map(toHex) })),
    timestamp: timestamp ? timestampJson(timestamp) : null,
    timestampError: timestampError ? errorJson(timestampError) : null,
    countersigners: countersigners.map(signerJson),
    error: null,
  };
}

/** A time stamp as `--json` shows it. */
export function timestampJson({ time, stamp, certificate, path }: VerifiedTimestamp): object {
  return {
    time: formatTime(time),
    accuracyMs: stamp.accuracy ?? null,
    hash: stamp.imprint.hash,
    digest: toHex(stamp.imprint.digest),
    policy: stamp.policy,
    serialNumber: serialHex(stamp.serialNumber),
    certificate: describeCertificate(certificate),
    path: path?.map(describeCertificate) ?? null,
  };
}

/** The lines that show a signer, with its path and its countersigners. */
export function formatSigner(signer: ValidSigner, role = 'Signer', indent = '  ', more: readonly Field[] = []): string {
  const { certificate, info, path, signingTime, countersigners } = signer;
  const fields: Field[] = [
    [role, nameOf(certificate)],
    ['Signature', info.signatureAlgorithm.name],
    ['Stated time', signingTime && formatTime(signingTime)],
    timestampField(signer),
    ...more,
    ['Countersigner', countersigners.flatMap((each) => (each.valid ? [] : `not counted: ${explain(each.error)}`))],
  ];
  const below = countersigners.map((each) => (each.valid ? formatSigner(each, 'Countersigner', `${indent}  `) : ''));
  return `\n${formatFields(fields, indent)}${formatPath(path ?? [], indent)}${below.join('')}`;
}

/** The line that shows the time stamp on a signature, if it has one. */
function timestampField({ timestamp, timestampError }: ValidSigner): Field {
  if (!timestamp) return ['Time stamp', timestampError && `not counted: ${explain(timestampError)}`];
  const { time, certificate, path } = timestamp;
  return ['Time stamp', `${formatTime(time)} by ${nameOf(certificate)}${path ? '' : ' (path not checked)'}`];
}

/** The lines that show a time stamp. */
export function formatTimestamp({ time, stamp, certificate, path }: VerifiedTimestamp): string {
  const fields: Field[] = [
    ['Time', `${formatTime(time)}${stamp.accuracy ? ` ± ${stamp.accuracy / 1000} s` : ''}`],
    ['Authority', nameOf(certificate)],
    ['Hash', stamp.imprint.hash],
    ['Policy', stamp.policy],
    ['Serial number', serialHex(stamp.serialNumber)],
  ];
  return formatFields(fields, '  ') + formatPath(path ?? [], '  ');
}
