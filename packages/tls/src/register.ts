/**
 * Makes `node:tls`, `node:https`, `node:http2` and `fetch` use `@anycurve/tls/compat`, in this thread. It exports
 * nothing. Load it before anything else, with `node --import`, `node --require` or an import.
 *
 * @example
 * ```ts
 * import '@anycurve/tls/register';
 * ```
 *
 * @throws `TlsError` with the code `TLS_CANNOT_REGISTER` on a runtime that would go on using its own TLS.
 *
 * @module
 */
import { register } from './register/node/register.ts';

register();
