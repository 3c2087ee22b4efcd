// The chip's side of BAC, PACE and chip authentication. Each ends with a response and the keys for what follows it.
import { sameBytes } from '@anycurve/internal/bytes';
import type { PrivateKey } from '@anycurve/spi';
import { PaceChip, type PaceInfo, readPaceInfos } from '@anycurve/spi/pace';
import {
  type Command,
  DataObjects,
  decodeResponse,
  decodeUnsigned,
  encodeCommand,
  resolveSuite,
  type Response,
  stepData,
  TRIPLE_DES,
} from '@anycurve/spi/pace/internal';
import { BAC_NONCE_BYTES, BacParty } from '../access/bac.ts';
import { withPaceCodes } from '../access/terminal.ts';
import { Status } from '../channel/commands.ts';
import { SecureMessaging } from '../channel/secure-messaging.ts';
import {
  type CaChoice,
  type CaOffer,
  caSessionKeys,
  CaTag,
  caToken,
  chooseOffer,
  listOffers,
} from '../chip/chip-authentication.ts';
import { readAgreementKey, usingKey } from '../chip/keys.ts';
import { mappingKeys } from '../chip/mapping.ts';
import { ifUsable } from '../errors.ts';
import { readDg14 } from '../files/security-infos.ts';
import { readCardSecurity } from '../files/security-object.ts';
import { tlv } from '../tlv.ts';
import { statusOnly } from './file-system.ts';
import type { ChipSettings } from './options.ts';
import { StaticKeys } from './private-keys.ts';

/** A response. If it ends a protocol well, it still goes under the old keys, and all that follows under `session`. */
export interface Outcome extends Response {
  session?: SecureMessaging;
}

/** The nonce of chip authentication version 2 (BSI TR-03110-3 §A.4). */
const CA_NONCE_BYTES = 8;

/** The protocols that a chip offers, and the one that is under way. */
export class Protocols {
  readonly #settings: ChipSettings;
  readonly #keys: StaticKeys;
  readonly #variants: PaceInfo[];
  readonly #offers: CaOffer[];
  #running: BacParty | PaceChip | CaChoice | undefined;

  constructor(settings: ChipSettings) {
    const { DG14, 'EF.CardAccess': cardAccess } = settings.files;
    this.#settings = settings;
    this.#keys = new StaticKeys(settings);
    // A chip with damaged files is worth testing against too. It offers nothing of what they may have meant.
    this.#variants = (cardAccess && ifUsable(() => withPaceCodes(() => readPaceInfos(cardAccess)))) ?? [];
    this.#offers = listOffers((DG14 && ifUsable(() => readDg14(DG14))) ?? []);
  }

  /** Forgets the protocol that is under way. */
  reset(): void {
    this.#running = undefined;
  }

  getChallenge(expected: number): Outcome {
    const { access, passwords, random } = this.#settings;
    const password = passwords.find(({ kind }) => kind === 'MRZ');
    if (access !== undefined || password === undefined) return statusOnly(Status.UNKNOWN_INSTRUCTION);
    if (expected !== BAC_NONCE_BYTES) return statusOnly(Status.EXACT_LENGTH | BAC_NONCE_BYTES);
    this.#running = new BacParty('chip', password, random);
    return { data: this.#running.nonce, status: Status.OK };
  }

  externalAuthenticate(message: Uint8Array): Outcome {
    const party = this.#running;
    this.reset();
    if (!(party instanceof BacParty)) return statusOnly(Status.NOT_NOW);
    const opened = party.open(message);
    const outcome = opened && { data: party.seal(opened.otherNonce), status: Status.OK, session: opened.session };
    party.destroy();
    return outcome ?? statusOnly(Status.AUTHENTICATION_FAILED);
  }

  /** MSE:Set AT for PACE. */
  beginPace(setup: Command & { data: Uint8Array }): Outcome {
    const { passwords, random } = this.#settings;
    this.reset();
    const { oid, id } = referencesIn(setup.data);
    const info = this.#variants.find(
      (each) =>
        sameBytes(resolveSuite(each).protocol.oidContents, oid) && (id === undefined || id === each.parameterId),
    );
    if (info === undefined || passwords.length === 0) return statusOnly(Status.WRONG_DATA);
    this.#running = new PaceChip({ ...info, password: passwords, random, staticKey: this.#mappingKey(info) });
    return this.generalAuthenticate(setup);
  }

  /** MSE:Set AT for chip authentication. */
  beginChipAuthentication(data: Uint8Array): Outcome {
    const { oid, id } = referencesIn(data);
    this.#running = this.#choose(id, ({ oidContents }) => sameBytes(oidContents, oid));
    return statusOnly(this.#running === undefined ? Status.NO_SUCH_KEY : Status.OK);
  }

  /** MSE:Set KAT, which is all of chip authentication with triple DES. */
  agreeAtOnce(data: Uint8Array): Outcome {
    const choice = this.#choose(referencesIn(data).id, ({ cipher, version }) => cipher === TRIPLE_DES && version === 1);
    if (choice === undefined) return statusOnly(Status.NO_SUCH_KEY);
    return { ...this.#agree(choice, new DataObjects(data).required(CaTag.KAT_KEY)), ...statusOnly(Status.OK) };
  }

  generalAuthenticate(step: Command & { data: Uint8Array }): Outcome {
    const running = this.#running;
    if (running === undefined || running instanceof BacParty) return statusOnly(Status.NOT_NOW);
    if (!(running instanceof PaceChip)) {
      this.reset();
      return this.#agree(running, DataObjects.ofStep(step.data).required(CaTag.KEY));
    }
    const response = decodeResponse(running.respond(encodeCommand(step)));
    const isOpen = running.isFinished() && response.status === Status.OK;
    return { ...response, session: isOpen ? new SecureMessaging(running.getSession()) : undefined };
  }

  #choose(id: number | undefined, fits: (offer: CaOffer) => boolean): CaChoice | undefined {
    return chooseOffer(this.#offers.filter((offer) => fits(offer) && (id === undefined || id === offer.keyId)));
  }

  #agree(choice: CaChoice, terminalKey: Uint8Array): Outcome {
    const own = this.#keys.forAgreement(choice.key);
    const secret = usingKey(() => own.sharedSecret(terminalKey));
    own.destroy();
    const nonce = choice.version === 2 ? this.#settings.random.randomBytes(CA_NONCE_BYTES) : undefined;
    const keys = caSessionKeys(choice, secret, nonce);
    const objects = nonce ? [tlv(CaTag.NONCE, nonce), tlv(CaTag.TOKEN, caToken(choice, keys, terminalKey))] : [];
    return { data: stepData(...objects), status: Status.OK, session: new SecureMessaging(keys) };
  }

  #mappingKey(info: PaceInfo): PrivateKey | undefined {
    const { protocol, group } = resolveSuite(info);
    if (protocol.mapping !== 'CAM' || group.curve === undefined) return undefined;
    const file = this.#settings.files['EF.CardSecurity'];
    const listed = mappingKeys((file && ifUsable(() => readCardSecurity(file).infos)) ?? [], info.parameterId);
    const candidates = listed.map(({ publicKeyInfo }) => readAgreementKey(publicKeyInfo));
    return this.#keys.forMapping(group.curve, candidates);
  }
}

/** PACE and chip authentication name their protocol and their parameters or key with the same two tags. */
function referencesIn(data: Uint8Array): { oid: Uint8Array | undefined; id: number | undefined } {
  const objects = new DataObjects(data);
  const id = objects.optional(CaTag.KEY_ID);
  return { oid: objects.optional(CaTag.PROTOCOL), id: id && decodeUnsigned(id) };
}
