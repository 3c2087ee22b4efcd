// Active authentication (Doc 9303-11 §6.1): the chip signs a challenge with the key of DG15.
import { isOptions } from '@anycurve/internal/arguments';
import type { Bytes } from '@anycurve/internal/bytes';
import { ECPublicKey, type RSAPublicKey, verify } from '@anycurve/spi';
import { describeStatus, MAX_EXTENDED_RESPONSE, MAX_SHORT_RESPONSE } from '@anycurve/spi/pace/internal';
import type { Channel } from '../channel/channel.ts';
import { command, Instruction, Status } from '../channel/commands.ts';
import { invalidArgument, requireBytes } from '../errors.ts';
import { type DocumentFiles, readingValue } from '../files/names.ts';
import { infosOfKind, readDg14 } from '../files/security-infos.ts';
import { readTlv } from '../tlv.ts';
import { type ActiveAuthenticationHash, isIso9796SignatureVartime, modulusBytes } from './iso9796.ts';
import { readSigningKey } from './keys.ts';
import { type ChipProof, makeProof, notGenuine } from './proof.ts';

/** §6.1.2.1 */
export const CHALLENGE_BYTES = 8;

/** The OIDs of plain ECDSA in BSI TR-03111 §5.2.1, and those of X9.62, which some issuers write instead. */
const ECDSA_HASHES: Record<string, ActiveAuthenticationHash | undefined> = {
  '0.4.0.127.0.7.1.1.4.1.1': 'SHA-1',
  '0.4.0.127.0.7.1.1.4.1.2': 'SHA-224',
  '0.4.0.127.0.7.1.1.4.1.3': 'SHA-256',
  '0.4.0.127.0.7.1.1.4.1.4': 'SHA-384',
  '0.4.0.127.0.7.1.1.4.1.5': 'SHA-512',
  '1.2.840.10045.4.3.1': 'SHA-224',
  '1.2.840.10045.4.3.2': 'SHA-256',
  '1.2.840.10045.4.3.3': 'SHA-384',
  '1.2.840.10045.4.3.4': 'SHA-512',
};

/** A chip's answer to a challenge. Unlike a `ChipProof`, it can be stored and sent, and checked by someone else. */
export interface ActiveAuthenticationEvidence {
  /** The eight bytes that the chip was given. */
  challenge: Bytes;
  /** Its signature, under the key in DG15. */
  signature: Bytes;
}

/** The key of DG15, and how it signs. */
export interface ActiveKey {
  publicKeyInfo: Uint8Array;
  key: RSAPublicKey | ECPublicKey;
  /** For ECDSA: the one that DG14 names, or else all that §6.1.2.3 allows. */
  hashes: readonly ActiveAuthenticationHash[];
}

/** Reads the key for active authentication. Throws `UNSUPPORTED` for one that cannot be used. */
export function readActiveKey(dg15: Uint8Array, dg14: Uint8Array | undefined): ActiveKey {
  const publicKeyInfo = readingValue('DG15', dg15, (value) => readTlv(value).encoded);
  const infos = dg14 === undefined ? [] : infosOfKind(readDg14(dg14), 'activeAuthentication');
  const named = ECDSA_HASHES[infos[0]?.signatureAlgorithm];
  const hashes = named ? [named] : (['SHA-256', 'SHA-224', 'SHA-384', 'SHA-512'] as const);
  return { publicKeyInfo, key: readSigningKey(publicKeyInfo), hashes };
}

/** Checks that a challenge has the length that chips take, and copies it. */
export function copyChallenge(challenge: Uint8Array): Uint8Array<ArrayBuffer> {
  if (requireBytes(challenge, 'the challenge').length === CHALLENGE_BYTES) return new Uint8Array(challenge);
  throw invalidArgument(`the challenge must have ${CHALLENGE_BYTES} bytes`);
}

function signatureBytes(key: ActiveKey['key']): number {
  return key instanceof ECPublicKey ? 2 * key.getParams().orderBytes : modulusBytes(key);
}

function isAnswer({ key, hashes }: ActiveKey, { challenge, signature }: ActiveAuthenticationEvidence): boolean {
  if (!(key instanceof ECPublicKey)) return isIso9796SignatureVartime(key, challenge, signature);
  // The standard has r and s side by side. Some chips send DER.
  const format = signature.length === signatureBytes(key) ? 'p1363' : 'der';
  return hashes.some((hash) => verify(key, challenge, signature, { hash, format }));
}

function prove(activeKey: ActiveKey, evidence: ActiveAuthenticationEvidence): ChipProof {
  if (isAnswer(activeKey, evidence)) return makeProof('active-authentication', 'DG15', activeKey.publicKeyInfo);
  throw notGenuine('active authentication', 'its signature is not one of this challenge by the key in DG15');
}

/** Has the chip sign a challenge, and checks the answer. */
export async function runActiveAuthentication(
  channel: Channel,
  activeKey: ActiveKey,
  challenge: Uint8Array,
): Promise<{ proof: ChipProof; evidence: ActiveAuthenticationEvidence }> {
  // §6.1.4: a chip whose signatures do not fit into a short response must take extended lengths.
  const fits = signatureBytes(activeKey.key) <= channel.capacity(MAX_SHORT_RESPONSE);
  const expected = fits ? MAX_SHORT_RESPONSE : MAX_EXTENDED_RESPONSE;
  const { data, status } = await channel.send(command(Instruction.INTERNAL_AUTHENTICATE, 0, challenge, expected));
  if (status !== Status.OK) throw notGenuine('active authentication', `it refused to sign (${describeStatus(status)})`);
  const evidence = { challenge, signature: data.slice() };
  return { proof: prove(activeKey, evidence), evidence };
}

/**
 * Checks, on a server, the signature that a chip gave to someone else's reader.
 *
 * The challenge must be your own: draw eight random bytes, keep them, have the reader pass them to `readDocument` as
 * `challenge`, and use them once. With a challenge that the client chose, an old recording passes too.
 *
 * @param files DG15, and DG14 if the document has one.
 * @returns A proof for the key of DG15. It counts once `verifyDocument` has found that file authentic.
 * @throws An `EmrtdError`: `CHIP_NOT_GENUINE` if the signature is wrong, `UNSUPPORTED` if the key cannot be used,
 *   `MALFORMED` or `LIMIT_EXCEEDED` for a bad file, or `INVALID_ARGUMENT` if DG15, the challenge or the signature is
 *   missing, or if the challenge does not have eight bytes.
 * @example
 * ```ts
 * import { readDocument, TrustStore, verifyActiveAuthentication, verifyDocument } from '@anycurve/emrtd';
 * import { createSpecimen, SimulatedChip } from '@anycurve/emrtd/simulator';
 *
 * const { files: onChip, keys, mrz, issuer } = createSpecimen();
 * const { transmit } = new SimulatedChip({ files: onChip, ...keys });
 *
 * // The server draws the challenge. The phone reads with it, and sends back the files and the signature.
 * const challenge = crypto.getRandomValues(new Uint8Array(8));
 * const { files, activeAuthentication } = await readDocument(transmit, { mrz, challenge });
 *
 * const proof = verifyActiveAuthentication(files, { challenge, signature: activeAuthentication!.signature });
 * const trust = new TrustStore([issuer.csca]);
 * console.log(verifyDocument({ files, proofs: [proof] }, { trust, require: ['DG1', 'chip'] }).chip); // genuine
 * ```
 */
export function verifyActiveAuthentication(files: DocumentFiles, evidence: ActiveAuthenticationEvidence): ChipProof {
  if (!isOptions(files) || files.DG15 === undefined) throw invalidArgument('active authentication needs the file DG15');
  if (!isOptions(evidence)) throw invalidArgument('active authentication needs a challenge and a signature');
  const challenge = copyChallenge(evidence.challenge);
  const signature = requireBytes(evidence.signature, 'the signature');
  return prove(readActiveKey(files.DG15, files.DG14), { challenge, signature });
}
