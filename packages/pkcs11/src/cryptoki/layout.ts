import type { TypeObject } from 'koffi';
import { koffi, type Ulong } from './native.ts';

/** The C type of a member. A number stands for that many bytes in place. */
type Member = 'ulong' | 'uint8' | 'pointer' | number;

type Written<Type> = Type extends 'pointer' ? ArrayBufferView : Ulong;
type Read<Type> = Type extends number ? Uint8Array : Ulong;

/** Values for the members of a struct. Those left out are zero. */
export type Fields<Members> = { [Name in keyof Members]?: Written<Members[Name]> };

/** An encoded struct holds bare addresses. This keeps what they point at alive for as long as the struct is. */
const referents = new WeakMap<Uint8Array, unknown>();

/** The layout of a C struct of PKCS#11. */
export class Struct<const Members extends Record<string, Member>> {
  readonly #members: Members;
  #layout: { type: TypeObject; size: number } | undefined;

  constructor(members: Members) {
    this.#members = members;
  }

  /** Lays out one struct for each argument, side by side. The module may write to them and to what they point at. */
  encode(...items: readonly Fields<Members>[]): Uint8Array {
    const { type, size } = this.#resolve();
    const bytes = new Uint8Array(size * items.length);
    items.forEach((fields, index) => koffi().encode(bytes, size * index, type, withAddresses(fields)));
    referents.set(bytes, items);
    return bytes;
  }

  /** Reads the struct at the start of `bytes`. */
  decode(bytes: Uint8Array): { [Name in keyof Members]: Read<Members[Name]> } {
    return koffi().decode(bytes, this.#resolve().type);
  }

  #resolve(): { type: TypeObject; size: number } {
    if (this.#layout) return this.#layout;
    const type = structType(Object.entries(this.#members).map(([name, member]) => [name, typeOf(member)]));
    return (this.#layout = { type, size: koffi().sizeof(type) });
  }
}

/** Declares a struct to koffi. PKCS#11 packs its structs on Windows, and nowhere else. */
export function structType(members: [name: string, type: string | TypeObject][]): TypeObject {
  const definition = Object.fromEntries(members);
  return process.platform === 'win32' ? koffi().pack(definition) : koffi().struct(definition);
}

function typeOf(member: Member): string | TypeObject {
  if (typeof member === 'number') return koffi().array('uint8', member, 'Typed');
  return member === 'pointer' ? 'void *' : member;
}

function withAddresses(fields: Record<string, ArrayBufferView | Ulong | undefined>): Record<string, Ulong> {
  const values: Record<string, Ulong> = {};
  for (const name in fields) {
    const value = fields[name];
    if (value !== undefined) values[name] = typeof value === 'object' ? koffi().address(value) : value;
  }
  return values;
}
