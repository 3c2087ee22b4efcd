export { fromHex, hexToBigInt, seededRandom, toHex, utf8 } from './bytes.ts';
export { type CavpCase, readCavp } from './cavp.ts';
export { describeWith, file, program, type Requirement, vectors } from './requirements.ts';
export { nodePath, openssl, run, temporaryFolder } from './programs.ts';
export { bundleSource, startFromSnapshot } from './snapshots.ts';
export { readVectorJson, vectorPath } from './vectors.ts';
export { auditGeneratedCode } from './generated-code.ts';
export { fuzz, type FuzzTarget } from './fuzz.ts';
export { mutateBytes, mutateDer, type Mutation } from './mutations.ts';
