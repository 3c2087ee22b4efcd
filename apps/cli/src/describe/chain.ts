import { toHex } from '@anycurve/internal/bytes';
import type { Certificate } from '@anycurve/x509';
import { distinct, isRoot, issuerFinder } from '../certificates/chains.ts';
import { formatTime } from '../shell/text.ts';
import { serialHex } from './extensions.ts';
import { type Branch, formatTree } from './layout.ts';
import { signatureVerdict, standing } from './signed.ts';

/** A certificate, and those that it signed. */
export interface ChainNode {
  certificate: Certificate;
  issued: ChainNode[];
}

/** The issuers that are tried for one certificate, and the depth at which a tree is cut and begun anew. */
const MAX_CANDIDATES = 8;
const MAX_DEPTH = 32;

/** Arranges certificates under those whose keys signed them. Each appears once, even if CAs certify each other. */
export function arrangeChains(certificates: readonly Certificate[]): ChainNode[] {
  const all = distinct(certificates);
  const issuersOf = issuerFinder(all);
  const issuedBy = new Map<Certificate | undefined, Certificate[]>([undefined, ...all].map((each) => [each, []]));
  for (const certificate of all) {
    const candidates = issuersOf(certificate).slice(0, MAX_CANDIDATES);
    const issuer = candidates.find((each) => each !== certificate && signatureVerdict(certificate, each));
    issuedBy.get(issuer)?.push(certificate);
  }
  const placed = new Set<Certificate>();
  const grow = (certificate: Certificate, depth: number): ChainNode[] => {
    if (placed.has(certificate) || depth > MAX_DEPTH) return [];
    placed.add(certificate);
    return [{ certificate, issued: (issuedBy.get(certificate) ?? []).flatMap((each) => grow(each, depth + 1)) }];
  };
  return [...(issuedBy.get(undefined) ?? []), ...all].flatMap((top) => grow(top, 1));
}

/** A tree as `--json` shows it. */
export function chainJson({ certificate, issued }: ChainNode): object {
  return {
    subject: certificate.subject.toString(),
    sha256: toHex(certificate.fingerprint()),
    issued: issued.map(chainJson),
  };
}

/** Draws a tree. If its top is not a root, it says whose certificate is missing. */
export function formatChain(top: ChainNode, indent = ''): string {
  const toBranch = ({ certificate, issued }: ChainNode): Branch => ({
    label: `${nameOf(certificate)}  (until ${formatTime(certificate.notAfter).slice(0, 10)}, ${standing(certificate)})`,
    children: issued.map(toBranch),
  });
  const branch = toBranch(top);
  if (isRoot(top.certificate)) return formatTree(branch, indent);
  return formatTree({ label: `${top.certificate.issuer}  (not included)`, children: [branch] }, indent);
}

/** Draws a path that begins with its leaf. */
export function formatPath(path: readonly Certificate[], indent = ''): string {
  const [top] = path.reduce<ChainNode[]>((issued, certificate) => [{ certificate, issued }], []);
  return top ? formatChain(top, indent) : '';
}

/** What to call a certificate. */
export function nameOf({ subject, serialNumber }: Certificate): string {
  return subject.toString() || `serial number ${serialHex(serialNumber)}`;
}
