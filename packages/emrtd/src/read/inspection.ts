// The chip access procedure (Doc 9303-11 §4.2) and the inspection procedure (Appendix J.1).
import { sameBytes } from '@anycurve/internal/bytes';
import type { PaceInfo } from '@anycurve/spi/pace';
import { resolveSuite } from '@anycurve/spi/pace/internal';
import { bestVariant, runBac, runPace } from '../access/terminal.ts';
import { type Channel, SessionEndedError } from '../channel/channel.ts';
import { chipRefused, command, Instruction, selectApplication, Selection, Status } from '../channel/commands.ts';
import { CHALLENGE_BYTES, readActiveKey, runActiveAuthentication } from '../chip/active-authentication.ts';
import { type CaChoice, chooseOffer, listOffers, startChipAuthentication } from '../chip/chip-authentication.ts';
import { proveMapping } from '../chip/mapping.ts';
import { makeProof, notGenuine } from '../chip/proof.ts';
import { EmrtdError, ifUsable } from '../errors.ts';
import { readCom } from '../files/details.ts';
import { DATA_GROUPS, type DataGroupName, type FileName, SENSITIVE_GROUPS } from '../files/names.ts';
import { infosOfKind, readCardAccess, readDg14, type SecurityInfo } from '../files/security-infos.ts';
import { readCardSecurity, readSod } from '../files/security-object.ts';
import { FileReader } from './file-reader.ts';
import type { ReadSettings } from './options.ts';
import type { AccessProtocol, DocumentReading } from './result.ts';

/** One read of one chip. A file that cannot be parsed is kept for the verdict to judge, and gives no proof. */
export class Inspection {
  readonly #channel: Channel;
  readonly #settings: ReadSettings;
  readonly #reader: FileReader;
  readonly #found: Omit<DocumentReading, 'access' | 'exchanges'> = { files: {}, unread: {}, proofs: [] };

  constructor(channel: Channel, settings: ReadSettings) {
    this.#channel = channel;
    this.#settings = settings;
    this.#reader = new FileReader(channel, (file, bytesRead, size) =>
      settings.onProgress({ step: 'file', file, bytesRead, size }),
    );
  }

  async run(): Promise<Omit<DocumentReading, 'exchanges'>> {
    const access = await this.#open();
    const status = await this.#read('EF.SOD');
    if (status !== Status.OK) throw chipRefused('to give EF.SOD', status);
    const groups = this.#groupsToRead();
    if (groups.includes('DG14')) await this.#read('DG14');
    const { DG14 } = this.#found.files;
    const infos = (DG14 && ifUsable(() => readDg14(DG14))) ?? [];

    const ordinary = groups.filter((name) => name !== 'DG14' && !SENSITIVE_GROUPS.includes(name));
    await this.#readAuthenticated(infos, ordinary);
    await this.#authenticateActively();
    const sensitive = groups.filter((name) => SENSITIVE_GROUPS.includes(name));
    await this.#readSensitive(infos, sensitive);
    return { ...this.#found, access };
  }

  /** Gains access, and selects the application. EF.COM is read here, since it shows whether a chip needs no key. */
  async #open(): Promise<AccessProtocol> {
    const { access, maxResponseBytes, password, random, onProgress } = this.#settings;
    const variant = access === 'BAC' ? undefined : await this.#findVariant();
    if (variant === undefined && access === 'PACE') {
      throw new EmrtdError('UNSUPPORTED', 'the chip offers no variant of PACE that can be used');
    }
    await this.#reader.allowResponsesOf(maxResponseBytes);
    const opened = variant && (await this.#openWithPace(variant));
    const { status } = await this.#channel.send(selectApplication());
    if (status !== Status.OK) throw chipRefused('the passport application, which not all identity cards have', status);

    let refusal: EmrtdError | undefined;
    if (opened === undefined && password.kind === 'MRZ') {
      onProgress({ step: 'BAC' });
      refusal = await runBac(this.#channel, password, random);
    } else if (opened === undefined) {
      refusal = new EmrtdError(
        'UNSUPPORTED',
        'a CAN needs PACE, and the chip offers none that can be used: give the MRZ',
      );
    }
    if (refusal !== undefined && access === 'BAC') throw refusal;
    const isReadable = (await this.#read('EF.COM')) === Status.OK;
    if (refusal !== undefined && !isReadable) throw refusal;
    return opened ?? { protocol: refusal === undefined ? 'BAC' : 'none' };
  }

  async #findVariant(): Promise<PaceInfo | undefined> {
    const read = async (): Promise<Uint8Array | undefined> => {
      const file = await this.#reader.read('EF.CardAccess', { onlyWithItsTag: true });
      return typeof file === 'number' ? undefined : file;
    };
    let file = await read();
    // Some phones select the application as soon as they see the chip. There, this file's identifier is EF.CVCA's.
    if (file === undefined) {
      const { status } = await this.#channel.send(command(Instruction.SELECT, Selection.MASTER_FILE));
      if (status === Status.OK) file = await read();
    }
    if (file !== undefined) this.#found.files['EF.CardAccess'] = file;
    return file && ifUsable(() => bestVariant(file));
  }

  async #openWithPace(variant: PaceInfo): Promise<AccessProtocol> {
    const { password, random, authenticateChip, onProgress } = this.#settings;
    const { files, proofs } = this.#found;
    const { protocol, group } = resolveSuite(variant);
    onProgress({ step: 'PACE' });
    const session = await runPace(this.#channel, variant, password, random);
    // §9.2.11 says when a chip has this file.
    const offered = ifUsable(() => readCardAccess(files['EF.CardAccess'] as Uint8Array)) ?? [];
    if (protocol.mapping === 'CAM' || infosOfKind(offered, 'chipAuthentication').length > 0) {
      await this.#read('EF.CardSecurity');
    }
    const cardSecurity = files['EF.CardSecurity'];
    if (protocol.mapping === 'CAM' && authenticateChip && cardSecurity !== undefined) {
      const infos = ifUsable(() => readCardSecurity(cardSecurity).infos) ?? [];
      const proof = proveMapping(session, variant.parameterId, infos);
      if (proof !== undefined) proofs.push(proof);
    }
    const domain = String(group.curve ?? `a ${group.fieldBits}-bit group`);
    return { protocol: 'PACE', variant: protocol.name, domain };
  }

  /** Nobody signs EF.COM, and a copy would leave its keys out there. So what EF.SOD lists is read too. */
  #groupsToRead(): DataGroupName[] {
    const { dataGroups, authenticateChip } = this.#settings;
    const { 'EF.COM': com, 'EF.SOD': sod } = this.#found.files;
    const lists = [
      com && ifUsable(() => readCom(com).dataGroups),
      sod && ifUsable(() => Object.keys(readSod(sod).securityObject.hashes)),
    ];
    const isListed = (name: DataGroupName): boolean => lists.some((list) => list?.includes(name));
    const wanted = authenticateChip ? [...dataGroups, 'DG14', 'DG15'] : dataGroups;
    return DATA_GROUPS.filter((name) => isListed(name) && wanted.includes(name));
  }

  /** PACE-CAM makes chip authentication needless, but only with a key of DG14: EF.CardSecurity names no holder. */
  #chooseChipKey(infos: readonly SecurityInfo[]): CaChoice | undefined {
    const offers = this.#settings.authenticateChip ? listOffers(infos) : [];
    const isProved = offers.some(({ publicKeyInfo }) =>
      this.#found.proofs.some(({ publicKey }) => sameBytes(publicKey, publicKeyInfo)),
    );
    return isProved ? undefined : chooseOffer(offers);
  }

  /** Reads the groups after chip authentication, whose keys are stronger than those of BAC. */
  async #readAuthenticated(infos: readonly SecurityInfo[], groups: readonly DataGroupName[]): Promise<void> {
    const choice = this.#chooseChipKey(infos);
    if (choice !== undefined) this.#settings.onProgress({ step: 'chip-authentication' });
    const isStarted = choice && (await startChipAuthentication(this.#channel, choice, this.#settings.random));
    try {
      for (const name of groups) await this.#read(name);
      if (isStarted && !this.#channel.isConfirmed) await this.#channel.send(selectApplication());
    } catch (cause) {
      if (!isStarted || this.#channel.isConfirmed || !(cause instanceof SessionEndedError)) throw cause;
      throw notGenuine('chip authentication', 'it does not hold the key in DG14', { cause });
    }
    if (isStarted) this.#found.proofs.push(makeProof('chip-authentication', 'DG14', choice.publicKeyInfo));
  }

  async #authenticateActively(): Promise<void> {
    const { authenticateChip, random, challenge, onProgress } = this.#settings;
    const { DG14, DG15 } = this.#found.files;
    const key = authenticateChip && DG15 ? ifUsable(() => readActiveKey(DG15, DG14)) : undefined;
    if (key === undefined) return;
    onProgress({ step: 'active-authentication' });
    const nonce = challenge ?? random.randomBytes(CHALLENGE_BYTES);
    const { proof, evidence } = await runActiveAuthentication(this.#channel, key, nonce);
    this.#found.proofs.push(proof);
    this.#found.activeAuthentication = evidence;
  }

  /**
   * Fingerprints and irises come last, since some chips end the session when they are asked for them. If DG14 says
   * that the chip has terminal authentication, they are not asked for at all.
   */
  async #readSensitive(infos: readonly SecurityInfo[], groups: readonly DataGroupName[]): Promise<void> {
    for (const name of groups) this.#found.unread[name] = 'terminal-authentication';
    if (infosOfKind(infos, 'terminalAuthentication').length > 0) return;
    try {
      for (const name of groups) await this.#read(name);
    } catch (error) {
      if (!(error instanceof SessionEndedError && error.bareStatus === Status.NOT_PERMITTED)) throw error;
    }
  }

  /** Notes a file, or the reason for which it is missing. Gives the chip's status. */
  async #read(name: FileName): Promise<number> {
    const { files, unread } = this.#found;
    const file = await this.#reader.read(name);
    if (typeof file !== 'number') {
      files[name] = file;
      Reflect.deleteProperty(unread, name);
      return Status.OK;
    }
    const isGuarded = file === Status.NOT_PERMITTED;
    unread[name] = isGuarded ? 'terminal-authentication' : file === Status.NO_SUCH_FILE ? 'absent' : 'refused';
    return file;
  }
}
