// The arguments of a TLSSocket's constructor.
import { Duplex } from 'node:stream';
import { protocolsOf } from '../engine-options.ts';
import { isSet } from '../options.ts';
import { argumentError, invalidType, requireType } from './arguments.ts';
import type { ContextState } from './context-state.ts';
import { native } from './native.ts';
import type { TLSSocketOptions } from './options.ts';
import { refuseProtections } from './refusals.ts';
import { makeContext, stateOf } from './secure-context.ts';

/** `net.Socket` copies its options and then sets these four. V8 is slow to add to a copy what its source lacked. */
export function netOptions(given: object): object {
  return Object.assign({ allowHalfOpen: false, emitClose: false, autoDestroy: true, decodeStrings: false }, given);
}

/** Checks the arguments of a socket, before anything is done to its transport. */
export function readArguments(socket: unknown, options: TLSSocketOptions): { context: ContextState; alpn: string[] } {
  const { enableTrace, ALPNProtocols, isServer, SNICallback, ALPNCallback } = options;
  if (isSet(enableTrace)) requireType('options.enableTrace', enableTrace, 'boolean');
  if (socket && !(socket instanceof Duplex) && typeof (socket as Duplex).pause !== 'function')
    throw invalidType('socket', 'an instance of Duplex', socket);
  if (isServer && SNICallback) requireType('options.SNICallback', SNICallback, 'function');
  if (isServer && ALPNCallback) requireType('options.ALPNCallback', ALPNCallback, 'function');
  refuseProtections(options);
  const wire: { ALPNProtocols?: Buffer } = {};
  if (ALPNProtocols) native.convertALPNProtocols(ALPNProtocols, wire);
  // Node still takes a context under its old name.
  const legacy = stateOf((options as { credentials?: unknown }).credentials);
  const context = stateOf(options.secureContext || legacy || makeContext(options));
  if (!context) throw argumentError('ERR_TLS_INVALID_CONTEXT', 'context must be a SecureContext');
  return { context, alpn: wire.ALPNProtocols ? protocolsOf(wire.ALPNProtocols) : [] };
}
