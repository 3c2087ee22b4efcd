/** What OpenSSL made for the smoke suite to agree with. Keys and certificates are PEM, and bytes are hex. */
export interface Fixture {
  /** The text that is signed. */
  message: string;
  /** Two keys with the explicit parameters of a curve that we have no name for, and their secret. */
  agreement: { key: string; peer: string; secret: string };
  /** A key of each kind, and its signature of the message. */
  signatures: { name: string; algorithm: string; key: string; signature: string }[];
  /** A chain for `localhost`, and the key of its leaf. */
  chain: { root: string; intermediate: string; leaf: string; key: string };
  /** The message in CMS, as PEM: signed by that leaf, and encrypted for it. */
  messages: { signed: string; encrypted: string };
  /** The loopback ports of `openssl s_server`, which has that chain, and of the WebSocket relay to it. */
  ports: { server: number; relay: number };
}

/** What the suite found on one runtime. */
export interface Outcome {
  backend: string;
  providers: string[];
  /** The names of the tests that passed. */
  passed: string[];
  failures: string[];
  /** Our signatures of the message in hex, by the name of the key, for OpenSSL to verify. */
  signatures: Record<string, string>;
}
