const MAX_DOMAIN_LENGTH = 253;

/** Turns the U-labels of a domain name into A-labels, and leaves an ASCII name as it is. */
export function toAsciiDomain(domain: string): string | undefined {
  if (/^\p{ASCII}*$/u.test(domain)) return domain;
  // The URL parser does IDNA. Keep it from seeing anything but labels; the last one keeps it from seeing a number.
  const [, prefix, labels] = /^(\*?\.)?((?:[\w.-]|\P{ASCII})+)$/u.exec(domain) ?? [];
  const url = `http://${labels}.a`;
  return labels && URL.canParse(url) ? (prefix ?? '') + new URL(url).hostname.slice(0, -2) : undefined;
}

/** Gives a domain name in the form in which names are compared: lower case, without the root's dot. */
export function foldDomain(domain: string): string {
  return domain.toLowerCase().replace(/\.$/, '');
}

/** Tells whether folded text is a domain name. Underscores are not in the standard, but are in use. */
export function isDomain(domain: string): boolean {
  return domain.length <= MAX_DOMAIN_LENGTH && /^([\w-]{1,63}\.)*(?!\d+$)[\w-]{1,63}$/.test(domain);
}
