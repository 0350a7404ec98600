// The certificate authority of this process. Its keys, and those of its certificates, are only ever in memory.
import { KeyObject, webcrypto } from 'node:crypto';
import { isIP } from 'node:net';
import { createSecureContext, type SecureContext } from 'node:tls';
import { reflectMetadata, x509 } from '../../libraries.js';

export interface Authority {
  /** The certificate for clients to trust, as PEM. */
  certificate: string;
  /** What a TLS server needs to answer as this host name or IP address. */
  contextFor(host: string): Promise<SecureContext>;
}

const ALGORITHM = { name: 'ECDSA', namedCurve: 'P-256', hash: 'SHA-256' };
const DAY_MS = 24 * 60 * 60 * 1000;

const newKeys = () => webcrypto.subtle.generateKey(ALGORITHM, false, ['sign', 'verify']);

/** It starts yesterday for clients whose clock is behind, and stays under the 398 days that Apple's systems allow. */
const validity = () => ({ notBefore: new Date(Date.now() - DAY_MS), notAfter: new Date(Date.now() + 365 * DAY_MS) });

// Strict checking, which Python does from 3.13, requires the key usages and the key identifiers below.
async function createRoot() {
  const { BasicConstraintsExtension, KeyUsageFlags, KeyUsagesExtension, SubjectKeyIdentifierExtension } = x509();
  const keys = await newKeys();
  const certificate = await x509().X509CertificateGenerator.createSelfSigned({
    ...validity(),
    name: 'CN=mcp-jest test authority',
    keys,
    signingAlgorithm: ALGORITHM,
    extensions: [
      new BasicConstraintsExtension(true, 0, true),
      new KeyUsagesExtension(KeyUsageFlags.keyCertSign | KeyUsageFlags.cRLSign, true),
      await SubjectKeyIdentifierExtension.create(keys.publicKey),
    ],
  });
  return { keys, certificate };
}

async function createContext(host: string, root: Awaited<ReturnType<typeof createRoot>>): Promise<SecureContext> {
  const library = x509();
  const keys = await webcrypto.subtle.generateKey(ALGORITHM, true, ['sign', 'verify']);
  const certificate = await library.X509CertificateGenerator.create({
    ...validity(),
    subject: 'CN=mcp-jest upstream',
    issuer: root.certificate.subject,
    publicKey: keys.publicKey,
    signingKey: root.keys.privateKey,
    signingAlgorithm: ALGORITHM,
    extensions: [
      new library.BasicConstraintsExtension(false, undefined, true),
      new library.KeyUsagesExtension(library.KeyUsageFlags.digitalSignature, true),
      new library.ExtendedKeyUsageExtension([library.ExtendedKeyUsage.serverAuth]),
      new library.SubjectAlternativeNameExtension([{ type: isIP(host) ? 'ip' : 'dns', value: host }]),
      await library.SubjectKeyIdentifierExtension.create(keys.publicKey),
      await library.AuthorityKeyIdentifierExtension.create(root.keys.publicKey),
    ],
  });
  return createSecureContext({
    cert: certificate.toString('pem'),
    key: KeyObject.from(keys.privateKey).export({ type: 'pkcs8', format: 'pem' }),
  });
}

async function createAuthority(): Promise<Authority> {
  // The certificate library refuses to load without this polyfill.
  reflectMetadata();
  const root = await createRoot();
  const contexts = new Map<string, Promise<SecureContext>>();
  return {
    certificate: `${root.certificate.toString('pem')}\n`,
    contextFor(host) {
      const context = contexts.get(host) ?? createContext(host, root);
      contexts.set(host, context);
      return context;
    },
  };
}

let shared: Promise<Authority> | undefined;

/** Isolated tests start a proxy each, so they share one authority. */
export function sharedAuthority(): Promise<Authority> {
  shared ??= createAuthority();
  return shared;
}
