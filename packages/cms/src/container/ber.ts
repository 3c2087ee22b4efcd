// The marks by which BER lets an element be written before its length is known.

/** The bit of a tag that says that the element holds other elements (X.690 §8.1.2.5). */
export const CONSTRUCTED = 0x20;
/** Stands in place of a length (§8.1.3.6). */
export const INDEFINITE_LENGTH = 0x80;
/** Ends an element that has no length (§8.1.5). */
export const END_MARKER: Uint8Array = /* @__PURE__ */ Uint8Array.of(0, 0);
