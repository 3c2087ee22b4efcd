// Chip authentication (Doc 9303-11 §6.2): the session goes on under keys that only the holder of a static key can derive.
import { der, DerReader } from '@anycurve/der';
import { concat, EMPTY, sameBytes, wiping } from '@anycurve/internal/bytes';
import type { SecureRandom } from '@anycurve/spi';
import {
  anyResponseTo,
  checksum,
  type CipherChoice,
  CIPHERS,
  type Command,
  deriveSessionKeys,
  describeStatus,
  encodeUnsigned,
  type SessionKeys,
  stepData,
  tokenInput,
  TRIPLE_DES,
} from '@anycurve/spi/pace/internal';
import type { Channel } from '../channel/channel.ts';
import { command, Instruction, Status, Template } from '../channel/commands.ts';
import { SecureMessaging } from '../channel/secure-messaging.ts';
import { ifUsable } from '../errors.ts';
import { ID_CA, ID_PK, infosOfKind, type SecurityInfo } from '../files/security-infos.ts';
import { findValue, readTlv, readTlvs, tlv } from '../tlv.ts';
import { type AgreementPublicKey, MAX_KEYS_TRIED, readAgreementKey, usingKey } from './keys.ts';
import { notGenuine } from './proof.ts';

/** The data objects of §6.2.4. The nonce and the token are those of version 2 (BSI TR-03110-3 §B.2). */
export const CaTag = { PROTOCOL: 0x80, KEY_ID: 0x84, KAT_KEY: 0x91, KEY: 0x80, NONCE: 0x81, TOKEN: 0x82 } as const;

/** A key of DG14, with a protocol that the chip offers for it. */
export interface CaOffer {
  publicKeyInfo: Uint8Array;
  keyId: number | undefined;
  /** The OID without its tag and length. */
  oidContents: Uint8Array;
  cipher: CipherChoice;
  version: number;
}

/** An offer whose key can be used. */
export interface CaChoice extends CaOffer {
  key: AgreementPublicKey;
}

/** Lists the offers of DG14, best first. Version 2 comes last, since most chips want terminal authentication before it. */
export function listOffers(infos: readonly SecurityInfo[]): CaOffer[] {
  const keys = infosOfKind(infos, 'chipAuthenticationPublicKey');
  const protocols = infosOfKind(infos, 'chipAuthentication');
  const offers = keys.flatMap(({ protocol: kind, publicKey, keyId }) => {
    // The arc for DH or ECDH is the same under id-PK and id-CA.
    const family = ID_CA + kind.slice(ID_PK.length);
    const own = protocols.filter((each) => keys.length === 1 || each.keyId === keyId);
    // Early chips list a key alone, from the time when there was only triple DES.
    const announced = protocols.length > 0 ? own : [{ protocol: `${family}.${TRIPLE_DES.arc}`, version: 1, keyId }];
    return announced.flatMap(({ protocol, version, keyId: namedId }) => {
      const cipher = CIPHERS.find(({ arc }) => protocol === `${family}.${arc}`);
      if (cipher === undefined || (version !== 1 && version !== 2)) return [];
      const oidContents = new DerReader(der.oid(protocol)).contents();
      return [{ publicKeyInfo: publicKey, keyId: keyId ?? namedId, oidContents, cipher, version }];
    });
  });
  return offers.sort((one, other) => one.version - other.version || other.cipher.arc - one.cipher.arc);
}

/** Chooses the best offer whose key can be used. */
export function chooseOffer(offers: readonly CaOffer[]): CaChoice | undefined {
  const unusable = new Set<Uint8Array>();
  for (const offer of offers) {
    if (unusable.has(offer.publicKeyInfo)) continue;
    const key = ifUsable(() => readAgreementKey(offer.publicKeyInfo));
    if (key !== undefined) return { ...offer, key };
    if (unusable.add(offer.publicKeyInfo).size === MAX_KEYS_TRIED) break;
  }
  return undefined;
}

/** The keys of the new session. Version 2 adds the chip's nonce to the shared secret (BSI TR-03110-3 §A.2.3). */
export function caSessionKeys({ cipher }: CaOffer, secret: Uint8Array, nonce: Uint8Array = EMPTY): SessionKeys {
  return wiping(secret, () => deriveSessionKeys(cipher, concat([secret, nonce])));
}

/** The token with which a chip ends version 2. */
export function caToken({ oidContents, key }: CaChoice, { macKey }: SessionKeys, terminalKey: Uint8Array): Uint8Array {
  return checksum(macKey, tokenInput(oidContents, key.group.keyTag, key.group.canonical(terminalKey)));
}

function commandsFor({ cipher, version, oidContents, keyId }: CaOffer, ownKey: Uint8Array): Command[] {
  const reference = keyId === undefined ? EMPTY : tlv(CaTag.KEY_ID, encodeUnsigned(keyId));
  const set = (template: number, object: Uint8Array): Command =>
    command(Instruction.MANAGE_SECURITY_ENVIRONMENT, template, concat([object, reference]));
  if (cipher === TRIPLE_DES && version === 1) return [set(Template.KEY_AGREEMENT, tlv(CaTag.KAT_KEY, ownKey))];
  const data = stepData(tlv(CaTag.KEY, ownKey));
  return [
    set(Template.CHIP_AUTHENTICATION, tlv(CaTag.PROTOCOL, oidContents)),
    command(Instruction.GENERAL_AUTHENTICATE, 0, data, anyResponseTo(data)),
  ];
}

/** Some chips announce version 2 and answer as version 1. The proof does not rest on the token, so that is let pass. */
function keysOfVersion2(choice: CaChoice, secret: Uint8Array, ownKey: Uint8Array, answer: Uint8Array): SessionKeys {
  const objects = readTlvs(readTlv(answer).value);
  const keys = caSessionKeys(choice, secret, findValue(objects, CaTag.NONCE));
  if (objects.length === 0 || sameBytes(findValue(objects, CaTag.TOKEN), caToken(choice, keys, ownKey))) return keys;
  throw notGenuine('chip authentication', 'its token is wrong');
}

/**
 * Runs the key agreement, and restarts secure messaging. That proves nothing yet: the proof is the chip's first answer
 * under the new keys. Gives false, and leaves the session as it was, if the protocol cannot be run with this chip.
 */
export async function startChipAuthentication(
  channel: Channel,
  choice: CaChoice,
  random: SecureRandom,
): Promise<boolean> {
  const own = choice.key.group.generate((length) => random.randomBytes(length));
  const secret = ifUsable(() => usingKey(() => own.sharedSecret(choice.key.value)));
  own.destroy();
  if (secret === undefined) return false;
  try {
    let answer: Uint8Array = EMPTY;
    for (const each of commandsFor(choice, own.publicKey)) {
      const { data, status } = await channel.send(each);
      if (status !== Status.OK && choice.version === 2) return false;
      if (status !== Status.OK) throw notGenuine('chip authentication', `it refused (${describeStatus(status)})`);
      answer = data;
    }
    const isFirst = choice.version === 1;
    const keys = isFirst ? caSessionKeys(choice, secret) : keysOfVersion2(choice, secret, own.publicKey, answer);
    channel.start(new SecureMessaging(keys));
    return true;
  } finally {
    secret.fill(0);
  }
}
