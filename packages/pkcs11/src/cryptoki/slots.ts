import { fromUtf8 } from '@anycurve/internal/bytes';
import { CKF } from './constants.ts';
import type { FunctionName } from './functions.ts';
import { narrow, type Ulong, ulong, ulongs } from './native.ts';
import { CKR, failure } from './return-values.ts';
import { call, type Steps } from './steps.ts';
import { CK_INFO, CK_SLOT_INFO, CK_TOKEN_INFO } from './structs.ts';

/** A slot with an initialised token in it. */
export interface Slot {
  readonly id: Ulong;
  /** The token's flags. */
  readonly flags: number;
  /** What the library, the slot and the token call themselves, under the attribute names of RFC 7512. */
  readonly names: Readonly<Record<SlotAttribute, string>>;
}

/** The attributes of a URI that choose a token. */
export const SLOT_ATTRIBUTES = [
  'library-manufacturer',
  'library-description',
  'library-version',
  'slot-manufacturer',
  'slot-description',
  'slot-id',
  'manufacturer',
  'model',
  'serial',
  'token',
] as const;

/** One of them. */
export type SlotAttribute = (typeof SLOT_ATTRIBUTES)[number];

/** Lists the tokens that are present and initialised. One that cannot be read does not hide the others. */
export function* listSlots(): Steps<Slot[]> {
  const libraryInfo = CK_INFO.encode({});
  yield* call('C_GetInfo', libraryInfo);
  const library = CK_INFO.decode(libraryInfo);
  const slots: Slot[] = [];
  for (const id of yield* readList('C_GetSlotList', 1)) {
    const [slotInfo, tokenInfo] = [CK_SLOT_INFO.encode({}), CK_TOKEN_INFO.encode({})];
    if ((yield ['C_GetTokenInfo', id, tokenInfo]) !== CKR.OK) continue;
    if ((yield ['C_GetSlotInfo', id, slotInfo]) !== CKR.OK) continue;
    const [slot, token] = [CK_SLOT_INFO.decode(slotInfo), CK_TOKEN_INFO.decode(tokenInfo)];
    const names = {
      'library-manufacturer': unpad(library.manufacturerID),
      'library-description': unpad(library.libraryDescription),
      'library-version': library.libraryVersion.join('.'),
      'slot-manufacturer': unpad(slot.manufacturerID),
      'slot-description': unpad(slot.slotDescription),
      'slot-id': String(id),
      manufacturer: unpad(token.manufacturerID),
      model: unpad(token.model),
      serial: unpad(token.serialNumber),
      token: unpad(token.label),
    };
    slots.push({ id: narrow(id), flags: Number(token.flags), names });
  }
  return slots.filter(({ flags }) => flags & CKF.TOKEN_INITIALIZED);
}

/** Says whether a token is one of NSS's software tokens. */
export function isNssSlot({ names }: Slot): boolean {
  return names.manufacturer === 'Mozilla Foundation' && names.model === 'NSS 3';
}

/**
 * Lists a token's mechanisms. NSS has one implementation behind all its tokens, but lists the TLS mechanisms only for
 * the token that stores nothing. So each of its tokens is credited with the lists of all.
 */
export function* listMechanisms(slot: Slot): Steps<Set<number>> {
  const mechanisms = new Set<number>();
  for (const { id } of isNssSlot(slot) ? (yield* listSlots()).filter(isNssSlot) : [slot]) {
    for (const each of yield* readList('C_GetMechanismList', id)) mechanisms.add(Number(each));
  }
  return mechanisms;
}

/** How often a list may grow between asking for its length and reading it. */
const MAX_LIST_READS = 4;

function* readList(name: FunctionName, argument: Ulong): Steps<Ulong[]> {
  const count = ulong();
  yield* call(name, argument, null, count);
  for (let reads = 1; Number(count[0]) > 0; reads++) {
    const list = ulongs(Number(count[0]));
    const value = yield [name, argument, list, count];
    if (value === CKR.OK) return [...list.subarray(0, Number(count[0]))];
    if (value !== CKR.BUFFER_TOO_SMALL || reads === MAX_LIST_READS) throw failure(name, value);
  }
  return [];
}

/** Names are padded with blanks, though some modules end them with a zero byte. */
function unpad(field: Uint8Array): string {
  return fromUtf8(field).split('\0')[0].replace(/ +$/, '');
}
