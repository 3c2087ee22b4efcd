/**
 * Reads and verifies e-passports and identity cards.
 *
 * @module
 */
export {};
