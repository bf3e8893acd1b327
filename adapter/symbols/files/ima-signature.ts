// The per-file signatures that Fedora's packages carry, which a debuginfod server passes on in a header. The layout is
// `struct signature_v2_hdr` of the kernel's security/integrity/integrity.h.
import { createVerify, type KeyObject, X509Certificate } from 'node:crypto';
import { createReadStream, readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { entriesOf, ifPossible } from './host-paths';

const USUAL_CERTIFICATES = '/etc/keys/ima';
const [EVM_IMA_XATTR_DIGSIG, VERSION] = [3, 2];
/** Type, version, hash, four bytes of the key's ID, and two of the signature's length. */
const HEADER_SIZE = 9;
/** By the kernel's `enum hash_algo`. */
const HASHES: Partial<Record<number, string>> = { 2: 'sha1', 4: 'sha256', 5: 'sha384', 6: 'sha512' };

function keysIn(folder: string): KeyObject[] {
  return entriesOf(folder)
    .filter(({ name }) => /\.(pem|der|crt|cer|cert)$/.test(name))
    .flatMap(({ name }) => ifPossible(() => new X509Certificate(readFileSync(join(folder, name))).publicKey) ?? []);
}

/** Throws unless a trusted certificate's key made `signatureHex` for the file at `path`. */
export async function requireSignature(path: string, signatureHex: string | null): Promise<void> {
  const refusal = (why: string) => new Error(`ima:enforcing demands a valid signature, and ${why}`);
  if (!signatureHex) throw refusal('the server sent none');
  const signature = Buffer.from(signatureHex, 'hex');
  const hash = HASHES[signature[2]];
  if (signature[0] !== EVM_IMA_XATTR_DIGSIG || signature[1] !== VERSION || !hash)
    throw refusal('the one that was sent is of an unknown kind');
  const folders = process.env.DEBUGINFOD_IMA_CERT_PATH ?? USUAL_CERTIFICATES;
  const keys = folders.split(delimiter).filter(Boolean).flatMap(keysIn);
  if (keys.length === 0) throw refusal(`there is no certificate in ${folders}. Set DEBUGINFOD_IMA_CERT_PATH`);
  const checks = keys.map((key) => ({ key, verifier: createVerify(hash) }));
  for await (const chunk of createReadStream(path) as AsyncIterable<Buffer>)
    for (const { verifier } of checks) verifier.update(chunk);
  const isValid = checks.some(({ key, verifier }) =>
    ifPossible(() => verifier.verify(key, signature.subarray(HEADER_SIZE))),
  );
  if (!isValid) throw refusal(`no certificate in ${folders} confirms the one that was sent`);
}
