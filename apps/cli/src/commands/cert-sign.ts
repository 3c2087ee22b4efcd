import { type CertificateRequest, formatGeneralName, type GeneralName } from '@anycurve/x509';
import { issue, type IssueOptions, loadIssuer } from '../issuing/issue.ts';
import { chooseNames, type Names } from '../issuing/names.ts';
import { loadEach } from '../load/items.ts';
import { blaming, CheckFailedError, UsageError } from '../shell/errors.ts';
import { inputName } from '../shell/inputs.ts';
import type { Shell } from '../shell/shell.ts';

/** The forms of name that can be shown to the CA's operator for what they are. */
const COPIED_NAMES = ['dns', 'ip', 'email', 'uri'];

/** `anycurve cert sign REQUEST` */
export async function run(shell: Shell, options: IssueOptions & { issuer: string }, source: string): Promise<void> {
  await shell.outputs.check(options.out);
  const [{ request }, ...others] = await loadEach(shell, [source], 'request');
  if (others.length > 0) throw new UsageError(`${inputName(source)}: it holds several requests: sign one at a time`);
  const names = await chooseNames(options, await blaming(inputName(source), () => requestedNames(shell, request)));
  const signer = await loadIssuer(shell, options.issuer, options);
  await issue(shell, options, { names, publicKey: request.publicKey, signer });
  if (names.altNames.length === 0 && !options.ca && !options.purpose) {
    shell.note('anycurve: it names no host, so it is for a client: give --host if it is for a server');
  }
}

function describeName(name: GeneralName): string {
  return name.type === 'other' && name.unreadable
    ? formatGeneralName(name)
    : `an alternative name of the form ${name.type}`;
}

/** The requester chose everything in a request, so nothing but its names is taken: least of all "CA:TRUE". */
function requestedNames(shell: Shell, request: CertificateRequest): Names {
  if (!request.verifySignature()) throw new CheckFailedError("the request's signature is bad");
  const wanted = request.extension('subjectAltName') ?? [];
  const altNames = wanted.filter(({ type }) => COPIED_NAMES.includes(type));
  const ignored = [
    ...request.extensions.filter(({ name }) => name !== 'subjectAltName').map(({ name, oid }) => name ?? oid),
    ...wanted.filter((name) => !altNames.includes(name)).map(describeName),
  ];
  if (ignored.length > 0) shell.note(`anycurve: not taken from the request: ${ignored.join(', ')}`);
  return { subject: request.subject, altNames };
}
