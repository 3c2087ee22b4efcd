// The check that follows PACE with the chip authentication mapping (Doc 9303-11 §4.4.3.5.2).
import type { ECPublicKey } from '@anycurve/spi';
import type { PaceTerminalSession } from '@anycurve/spi/pace';
import { ifUsable } from '../errors.ts';
import { infosOfKind, type SecurityInfo } from '../files/security-infos.ts';
import { MAX_KEYS_TRIED, readCurveKey } from './keys.ts';
import { type ChipProof, makeProof, notGenuine } from './proof.ts';

/** Gives the keys that a run may have used. §9.2.1 gives that key the ID of the parameters, but not all issuers do. */
export function mappingKeys(
  infos: readonly SecurityInfo[],
  parameterId: number | undefined,
): { publicKeyInfo: Uint8Array; key: ECPublicKey }[] {
  const all = infosOfKind(infos, 'chipAuthenticationPublicKey');
  const named = all.filter(({ keyId }) => keyId === parameterId);
  return (named.length > 0 ? named : all).slice(0, MAX_KEYS_TRIED).flatMap(({ publicKey }) => {
    const key = ifUsable(() => readCurveKey(publicKey));
    return key ? [{ publicKeyInfo: publicKey, key }] : [];
  });
}

/** Checks a run against the keys of EF.CardSecurity. Gives nothing if that file has none that can be used. */
export function proveMapping(
  session: PaceTerminalSession,
  parameterId: number | undefined,
  infos: readonly SecurityInfo[],
): ChipProof | undefined {
  const keys = mappingKeys(infos, parameterId);
  if (keys.length === 0) return undefined;
  const held = keys.find(({ key }) => session.verifyChip(key));
  if (held !== undefined) return makeProof('pace-cam', 'EF.CardSecurity', held.publicKeyInfo);
  throw notGenuine('PACE-CAM', 'it does not hold the key in EF.CardSecurity');
}
