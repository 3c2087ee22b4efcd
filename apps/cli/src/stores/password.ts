import type { KeyStoreFormat } from '@anycurve/x509';
import type { Shell } from '../shell/shell.ts';

/** The JDK's PBE keys take printable ASCII only. For any other password, keytool says that it is incorrect. */
const NOT_FOR_JAVA = /[^ -~]/;

/** Warns of a new password that the format allows and keytool does not. */
export function warnOfPassword(shell: Shell, format: KeyStoreFormat, password: string): void {
  if (format !== 'PKCS#12' || !NOT_FOR_JAVA.test(password)) return;
  shell.note('anycurve: Java 17 cannot open a PKCS#12 store whose password is not printable ASCII');
}
