/**
 * Card readers on Node, through PC/SC: pcsc-lite on Linux, and the system's own on macOS and Windows.
 *
 * @module
 */
export { type ConnectOptions, connectReader, listReaders, type ReaderConnection } from './reader.ts';
