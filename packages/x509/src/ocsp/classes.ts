// The classes themselves. The main entry point adds every algorithm to them, and `core` does not.
export { OcspRequest } from './request.ts';
export { OcspResponse } from './response.ts';
