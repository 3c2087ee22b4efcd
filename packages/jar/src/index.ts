/**
 * Signs and verifies JARs, as jarsigner does.
 *
 * @module
 */
export {};
