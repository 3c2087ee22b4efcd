import { syncBuiltinESMExports } from 'node:module';
import tls from 'node:tls';
import { keySources } from '../../node/compat/key-material.ts';
import { tls as compat } from '../../node/compat/module.ts';
import { extendPoolNames } from './pool-names.ts';
import { survey } from './survey.ts';
import { tokenKeyOf } from './token-key.ts';

/** Marks node:tls for every copy of this package. The first to register stays. */
const REGISTERED = Symbol.for('@anycurve/tls/register');

/** Puts compat in the place of node:tls, or throws and changes nothing. */
export function register(): void {
  if (REGISTERED in tls) return;
  const replacements = replacementsOf(compat);
  const serverClasses = survey(Object.keys(replacements));

  Object.defineProperties(tls, { ...replacements, [REGISTERED]: { value: true } });
  syncBuiltinESMExports();
  // These took Node's `tls.Server` as their parent when they loaded, and `super` calls whatever the parent is now.
  for (const serverClass of serverClasses) {
    Object.setPrototypeOf(serverClass, compat.Server);
    Object.setPrototypeOf(serverClass.prototype, compat.Server.prototype);
  }
  extendPoolNames();
  keySources.token = tokenKeyOf;
}

/** The functions and classes that this Node has too. The rest of compat's exports only show those of node:tls. */
function replacementsOf(module: object): PropertyDescriptorMap {
  const exports = Object.entries(Object.getOwnPropertyDescriptors(module));
  return Object.fromEntries(exports.filter(([name, descriptor]) => name in tls && 'value' in descriptor));
}
