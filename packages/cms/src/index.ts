/**
 * Signed and encrypted messages (CMS) and time stamps, on any curve.
 *
 * @module
 */
export {};
