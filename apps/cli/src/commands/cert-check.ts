import { printable } from '@anycurve/internal/text';
import type { Certificate } from '@anycurve/x509';
import { nameOf } from '../describe/chain.ts';
import { describeCertificate } from '../describe/signed.ts';
import { loadPrivateKey, publicHalf } from '../load/keys.ts';
import { loadLeaf } from '../load/leaf.ts';
import { blaming, CheckFailedError } from '../shell/errors.ts';
import { inputName } from '../shell/inputs.ts';
import type { Shell } from '../shell/shell.ts';
import { formatJson, formatTime } from '../shell/text.ts';

interface Options {
  key?: string;
  /** In seconds. */
  validFor?: number;
  at?: Date;
  json?: boolean;
}

/** The answer to one question. The message continues a sentence about the certificate. */
interface Check {
  name: 'validity' | 'key';
  passed: boolean;
  message: string;
}

/** `anycurve cert check CERT` */
export async function run(shell: Shell, options: Options, source: string): Promise<void> {
  const certificate = await loadLeaf(shell, source);
  const checks = [checkValidity(certificate, options)];
  if (options.key !== undefined) checks.push(await checkKey(shell, certificate, source, options.key));
  const failed = checks.filter(({ passed }) => !passed);
  const passed = failed.length === 0;
  const messages = (passed ? checks : failed).map(({ message }) => message);
  const sentence = `"${nameOf(certificate)}" ${messages.join(', and ')}`;
  const report =
    options.json && formatJson({ version: 1, passed, checks, certificate: describeCertificate(certificate) });
  if (passed) return shell.outputs.print(report || `${printable(`${inputName(source)}: OK: ${sentence}`)}\n`);
  if (report) await shell.outputs.printRefusal(report);
  throw new CheckFailedError(`${inputName(source)}: ${sentence}`);
}

function checkValidity({ notBefore, notAfter }: Certificate, { at = new Date(), validFor = 0 }: Options): Check {
  const answer = (passed: boolean, message: string): Check => ({ name: 'validity', passed, message });
  // The period includes the whole of its last second (RFC 5280 §4.1.2.5).
  const secondsLeft = notAfter.getTime() / 1000 - Math.floor(at.getTime() / 1000);
  if (at < notBefore) return answer(false, `is not valid before ${formatTime(notBefore)}`);
  if (secondsLeft < 0) return answer(false, `expired at ${formatTime(notAfter)}`);
  if (secondsLeft < validFor) return answer(false, `expires too soon, at ${formatTime(notAfter)}`);
  return answer(true, `is valid until ${formatTime(notAfter)}`);
}

/** Only a private key is taken: a certificate beside it in the file would prove nothing. */
async function checkKey(shell: Shell, certificate: Certificate, source: string, keySource: string): Promise<Check> {
  const certified = await blaming(inputName(source), () => certificate.publicKey);
  const passed = publicHalf(keySource, await loadPrivateKey(shell, keySource)).equals(certified);
  const message = `${passed ? 'matches' : 'does not match'} the key in ${inputName(keySource)}`;
  return { name: 'key', passed, message };
}
