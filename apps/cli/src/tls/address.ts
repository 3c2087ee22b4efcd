/** A host and a port. */
export interface Address {
  host: string;
  port: number;
}
