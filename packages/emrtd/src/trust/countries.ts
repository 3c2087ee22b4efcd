// An MRZ names a state in three letters and a certificate in two (Doc 9303-3 §5, which extends ISO 3166-1).
import { once } from '@anycurve/internal/cache';
import type { Name } from '@anycurve/x509';

/** The codes of ISO 3166-1 whose first two letters are the short code. */
const REGULAR = `AFG AIA ALB ARG ASM AUS AZE BEL BFA BGR BHR BLM BMU BOL BRA BTN BVT BWA CAN CCK CHE CIV CMR COL CRI
  CUB CXR CYP CZE DEU DJI DMA DOM DZA ECU EGY ERI ESP ETH FIN FJI FRA GAB GBR GEO GGY GHA GIB GMB GRC
  GTM GUM HKG HMD HND HRV HTI HUN IDN IMN IND IOT IRN ISL ITA JEY JOR JPN KEN KGZ KHM KIR KNA KWT LAO
  LBN LCA LIE LKA LSO LTU LUX LVA MAR MCO MDA MHL MKD MLI MMR MNG MRT MSR MUS MWI MYS NAM NCL NER NFK
  NGA NIC NLD NOR NPL NRU NZL OMN PAN PER PHL PRI PSE QAT REU ROU RUS RWA SAU SDN SGP SHN SJM SLE SMR
  SOM SSD STP SXM SYR TCA TGO THA TJK TKL TLS TON TTO TWN TZA UGA UMI USA UZB VAT VCT VEN VGB VIR VNM
  VUT WSM YEM ZAF ZMB ZWE`;

/** The others, each with its short code. */
const IRREGULAR = `ABW:AW AGO:AO ALA:AX AND:AD ARE:AE ARM:AM ATA:AQ ATF:TF ATG:AG AUT:AT BDI:BI BEN:BJ BES:BQ BGD:BD
  BHS:BS BIH:BA BLR:BY BLZ:BZ BRB:BB BRN:BN CAF:CF CHL:CL CHN:CN COD:CD COG:CG COK:CK COM:KM CPV:CV
  CUW:CW CYM:KY DNK:DK ESH:EH EST:EE FLK:FK FRO:FO FSM:FM GIN:GN GLP:GP GNB:GW GNQ:GQ GRD:GD GRL:GL
  GUF:GF GUY:GY IRL:IE IRQ:IQ ISR:IL JAM:JM KAZ:KZ KOR:KR LBR:LR LBY:LY MAC:MO MAF:MF MDG:MG MDV:MV
  MEX:MX MLT:MT MNE:ME MNP:MP MOZ:MZ MTQ:MQ MYT:YT NIU:NU PAK:PK PCN:PN PLW:PW PNG:PG POL:PL PRK:KP
  PRT:PT PRY:PY PYF:PF SEN:SN SGS:GS SLB:SB SLV:SV SPM:PM SRB:RS SUR:SR SVK:SK SVN:SI SWE:SE SWZ:SZ
  SYC:SC TCD:TD TKM:TM TUN:TN TUR:TR TUV:TV UKR:UA URY:UY WLF:WF`;

/** Germany, Kosovo, organizations, the Utopia of specimens, and territories whose documents a state signs. */
const ADDED = `D:DE RKS:KS RKS:XK EUE:EU UNO:UN UNA:UN UNK:UN UNO:ZZ UNA:ZZ XCC:XC XOM:XO XPO:XP UTO:UT
  HKG:CN MAC:CN BMU:GB`;

const shortCodes = /* @__PURE__ */ once(() => {
  const table = new Map<string, string[]>();
  for (const entry of `${REGULAR} ${IRREGULAR} ${ADDED}`.split(/\s+/)) {
    const [state, country = state.slice(0, 2)] = entry.split(':');
    table.set(state, [...(table.get(state) ?? []), country]);
  }
  return table;
});

/** Gives the countries whose certificates may sign for the state of an MRZ. An unknown state has none. */
export function countriesOf(state: string): readonly string[] {
  return shortCodes().get(state) ?? [];
}

/** Gives the country of a name in upper case, which not all issuers use. It is empty if there is none. */
export function countryOf(name: Name): string {
  return name.get('C')?.trim().toUpperCase() ?? '';
}

/**
 * Gives the territory that a CSCA's name is of, or else nothing. Doc 9303-12 assumes one CSCA to a country, but Hong
 * Kong and Macao each run their own under CN, with serial numbers that may clash. Their names say so in the organization.
 */
export function territoryOf(name: Name): string | undefined {
  return countryOf(name) === 'CN' ? /hong kong|macao/.exec(name.get('O')?.toLowerCase() ?? '')?.[0] : undefined;
}
