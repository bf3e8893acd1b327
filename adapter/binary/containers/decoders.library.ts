// The scripts around these two WebAssembly decoders start only asynchronously and hide the decoders' error codes,
// so we take the modules out of them and make the calls ourselves.
import xzScript from 'xz-decompress?text' with { type: 'text' };
import zstdScript from 'zstddec/stream?text' with { type: 'text' };

export { decode as decodeBzip2Stream } from 'seek-bzip';

/** `AGFzbQ` is how WebAssembly's magic number starts in base64. */
const moduleIn = (script: string) => Buffer.from(/AGFzbQ[\w+/=]+/.exec(script)?.[0] ?? '', 'base64');

export const moduleBytes = { xz: () => moduleIn(xzScript), zstd: () => moduleIn(zstdScript) };
