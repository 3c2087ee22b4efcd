import {
  type DocumentContents,
  type DocumentImage,
  type FileName,
  identifyFile,
  type Mrz,
  parseDocument,
  type SecurityInfo,
} from '@anycurve/emrtd';
import { isBytes } from '@anycurve/internal/arguments';
import { toHex } from '@anycurve/internal/bytes';
import { type Field, labelOf, wordsOf, wrapHex } from '../describe/layout.ts';
import { count } from '../shell/text.ts';
import type { Document } from './document.ts';

const PURPOSES: Partial<Record<FileName, string>> = {
  'EF.COM': 'the list of data groups',
  'EF.SOD': 'the signed hashes of the data groups',
  'EF.CardAccess': 'how the chip is opened',
  'EF.CardSecurity': "the chip's protocols and keys, signed",
  DG1: 'the machine-readable zone',
  DG2: "the holder's face",
  DG3: 'fingerprints',
  DG4: 'irises',
  DG7: "the holder's written signature",
  DG11: 'more about the holder',
  DG12: 'more about the document',
  DG14: "the chip's protocols and keys",
  DG15: 'the key for active authentication',
};

const INFO_LABELS: Record<SecurityInfo['kind'], string> = {
  pace: 'PACE',
  paceDomainParameters: 'Parameters of PACE',
  chipAuthentication: 'Chip authentication',
  chipAuthenticationDomainParameters: "Parameters of the chip's key",
  chipAuthenticationPublicKey: "The chip's key",
  activeAuthentication: 'Active authentication',
  terminalAuthentication: 'Terminal authentication',
  other: 'Other',
};

function describeImage({ type, bytes }: DocumentImage): string {
  return `${type}, ${count(bytes.length, 'byte')}`;
}

function detailFields(details: object | undefined): Field[] {
  return Object.entries(details ?? {}).map(([name, value]) => [
    labelOf(name),
    typeof value === 'object' && !Array.isArray(value) ? describeImage(value) : value,
  ]);
}

/** The lines that show an MRZ. */
export function mrzFields(mrz: Mrz): Field[] {
  return [
    ['Name', [mrz.surname, mrz.givenNames].filter(Boolean).join(', ')],
    ['Document', `${mrz.documentCode} ${mrz.documentNumber} of ${mrz.issuingState}, in size ${mrz.format}`],
    ['Nationality', mrz.nationality],
    ['Sex', mrz.sex],
    ['Born', `${mrz.dateOfBirth} (YYMMDD)`],
    ['Expires', `${mrz.dateOfExpiry} (YYMMDD)`],
    ['Optional data', [mrz.optionalData, mrz.optionalData2].filter(Boolean)],
    ['Wrong check digits', mrz.wrongCheckDigits.map(labelOf)],
  ];
}

function infoField(info: SecurityInfo): Field {
  const numbers = Object.entries(info).filter(([, value]) => typeof value === 'number');
  const details = numbers.map(([name, value]) => `, ${wordsOf(name)} ${value}`);
  return [INFO_LABELS[info.kind], info.protocol + details.join('')];
}

function fieldsOf(contents: DocumentContents): Field[] {
  const { mrz, securityObject: sod, activeAuthenticationKey: key } = contents;
  const infos = contents.securityInfos ?? contents.cardAccess ?? contents.cardSecurity ?? [];
  return [
    ...(mrz ? mrzFields(mrz) : []),
    ['Image', (contents.portraits ?? contents.signatureImages)?.map(describeImage)],
    ...detailFields(contents.common ?? contents.personalDetails ?? contents.documentDetails),
    ...infos.map(infoField),
    ['Public key', key && wrapHex(toHex(key))],
    ['Version', sod && String(sod.version)],
    ['LDS version', sod?.ldsVersion],
    ['Hash', sod?.hashAlgorithm],
    ...Object.entries(sod?.hashes ?? {}).map(([name, hash]): Field => [name, toHex(hash)]),
  ];
}

/** Bytes become hex, and an image its size. Certificates are shown as the file's items. */
function toPlain(value: unknown, name = ''): unknown {
  if (name === 'certificates') return undefined;
  if (isBytes(value)) return name === 'bytes' ? value.length : toHex(value);
  if (Array.isArray(value)) return value.map((each) => toPlain(each));
  if (typeof value !== 'object' || value === null) return value ?? null;
  return Object.fromEntries(Object.entries(value).map(([key, each]) => [key, toPlain(each, key)]));
}

/** Explains a file of a passport's chip, if the bytes are one. */
export function describePassportFile(bytes: Uint8Array): Document | undefined {
  const name = identifyFile(bytes);
  if (name === undefined) return undefined;
  const contents = parseDocument({ [name]: bytes });
  return {
    noun: `${name} of a passport`,
    summary: 'Nothing in it has been checked: "anycurve passport verify" does that, with EF.SOD.',
    json: { type: 'passportFile', name, size: bytes.length, ...(toPlain(contents) as object) },
    sections: [
      {
        title: PURPOSES[name] ? `${name}: ${PURPOSES[name]}` : name,
        fields: [['Size', count(bytes.length, 'byte')], ...fieldsOf(contents)],
      },
    ],
    carried: { format: 'PKCS#7', certificates: contents.securityObject?.certificates ?? [] },
  };
}
