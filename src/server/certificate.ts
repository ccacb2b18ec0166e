import { createPrivateKey, X509Certificate, type KeyObject } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { createSecureContext } from 'node:tls';
import type { Logger } from '../controller/log.js';
import { formatTime } from '../model/duration.js';
import { codeOf, messageOf, UserError } from '../model/problem.js';
import { decodeText } from '../source/encoding.js';

/** Files are read again, not watched, since a mounted secret is renewed by a swap of links. */
const READ_EVERY_MS = 2000;

export interface TlsFiles {
  cert: string;
  key: string;
}

export interface Certificate {
  pems: { cert: string; key: string };
  validFrom: number;
  validTo: number;
}

/** Reads the pair, and proves that it can be served. */
export async function readCertificate(files: TlsFiles): Promise<Certificate> {
  const pems = { cert: await readPem('--tls-cert', files.cert), key: await readPem('--tls-key', files.key) };
  const leaf = parseCertificate(pems.cert);
  if (!leaf.checkPrivateKey(parseKey(pems.key))) {
    throw new UserError(
      "--tls-key is not the key of the first certificate in --tls-cert. Give a matching pair, with the server's certificate before its chain.",
    );
  }
  try {
    createSecureContext(pems);
  } catch (error) {
    throw new UserError(`--tls-cert cannot be used (${messageOf(error)}). Have it issued again.`);
  }
  return { pems, validFrom: Date.parse(leaf.validFrom), validTo: Date.parse(leaf.validTo) };
}

/** Why clients refuse it at this time, if they do. */
export function lapseOf({ validFrom, validTo }: Certificate, now: number): string | undefined {
  if (now > validTo) return `the TLS certificate expired at ${formatTime(validTo)}`;
  return now < validFrom ? `the TLS certificate is not valid until ${formatTime(validFrom)}` : undefined;
}

/** Hands over each renewed pair, until the result is called. One that cannot be used leaves the last in place. */
export function followCertificate(
  files: TlsFiles,
  first: Certificate,
  use: (certificate: Certificate) => void,
  log: Logger,
): () => void {
  let current = first;
  let lastFault: string | undefined;
  const renew = async (): Promise<string | undefined> => {
    const read = await readCertificate(files);
    const lapse = lapseOf(read, Date.now());
    const isWorse = lapse !== undefined && lapseOf(current, Date.now()) === undefined;
    if (read.pems.cert !== current.pems.cert && !isWorse) {
      use(read);
      current = read;
      log.info({ validTo: formatTime(read.validTo) }, 'took a renewed TLS certificate');
    }
    return lapse && `${lapse}. Replace --tls-cert and --tls-key.`;
  };
  const look = async (): Promise<void> => {
    const fault = await renew().catch(
      (error: unknown) => `the last TLS certificate stays: ${messageOf(error)}`,
    );
    if (fault !== undefined && fault !== lastFault) log.warn(fault);
    lastFault = fault;
  };
  const timer = setInterval(() => void look(), READ_EVERY_MS).unref();
  return () => clearInterval(timer);
}

async function readPem(flag: string, path: string): Promise<string> {
  const bytes = await readFile(path).catch((error: unknown) => {
    // The value is not repeated: it may be the key itself.
    throw new UserError(
      `the file of ${flag} cannot be read (${String(codeOf(error))}). Check its path and rights.`,
    );
  });
  const decoded = decodeText(bytes);
  if ('problem' in decoded || !decoded.text.includes('-----BEGIN '))
    throw new UserError(`the file of ${flag} is not PEM. If it is DER or PKCS #12, convert it with openssl.`);
  return decoded.text;
}

function parseCertificate(pem: string): X509Certificate {
  try {
    return new X509Certificate(pem);
  } catch {
    throw new UserError('the file of --tls-cert holds no whole certificate. Are the two files swapped?');
  }
}

function parseKey(pem: string): KeyObject {
  if (/^(?:-----BEGIN |Proc-Type: 4,)ENCRYPTED/m.test(pem))
    throw new UserError('the key of --tls-key has a passphrase. Remove it with "openssl pkey".');
  try {
    return createPrivateKey(pem);
  } catch {
    throw new UserError('the file of --tls-key holds no whole private key. Give the key of the certificate.');
  }
}
