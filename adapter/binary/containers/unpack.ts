import { renameSync, rmSync, statSync } from 'node:fs';
import { basename } from 'node:path';
import { beginCached, cacheFolder, cacheLimit, cachePath, findCached, trimCache } from '../../base/cache-folder';
import { FormatError, UserError } from '../../base/errors';
import type { Reporter, Task } from '../../base/reporter';
import { bufferSource, type ByteSource } from '../byte-source';
import { FileSource } from '../file-source';
import type { Decoder, Ending } from './decoder';
import { decoderFor, HEAD_SIZE, isElf } from './formats';
import { SparseWriter } from './sparse-writer';

/** A compressed apport report is three deep. */
const MAX_LAYERS = 4;
/** Zstandard reaches about 32,000 on zeros, and bzip2 passes this only with next to nothing but zeros. */
const MAX_EXPANSION = 1_000_000;
const MAX_UNPACKED_SIZE = 4 * 2 ** 40;

/** Whether content that is no ELF file is wanted. It may be given only the start. */
type IsWanted = (content: ByteSource) => boolean;

/** Ends the unpacking of what is not wanted, which could take long. */
class OtherContent extends Error {
  constructor(readonly head: Uint8Array) {
    super();
  }
}

/**
 * Takes over an open core. One in a container is unpacked into the cache first, and keeps its own name in messages.
 * Of a container that holds nothing wanted this gives only the start, which is enough to say what it is.
 */
export async function unpack(
  source: FileSource,
  reporter: Reporter,
  isWanted: IsWanted = () => false,
): Promise<ByteSource> {
  const path = source.name;
  let isPlain = false;
  try {
    isPlain = !decoderFor(source);
    if (isPlain) return source;
    const names = cacheNames(path);
    const cached = findCached(names.whole) ?? findCached(names['cut short']);
    const unpacked = cached ?? (await unpackIntoCache(source, names, reporter, isWanted));
    if (unpacked === cachePath(names['cut short'])) {
      reporter.warn(`${path} is truncated: its compressed data ends early. The part that it holds is shown.`);
    }
    return openAs(path, unpacked);
  } catch (error) {
    if (error instanceof OtherContent) return bufferSource(path, error.head);
    throw error;
  } finally {
    if (!isPlain) source.close();
  }
}

/** The same file, unchanged, has the same names. */
function cacheNames(path: string): Record<Ending, string> {
  const { dev, ino, size, mtimeNs, ctimeNs } = statSync(path, { bigint: true });
  const identity = [dev, ino, size, mtimeNs, ctimeNs].map((field) => field.toString(36)).join('-');
  return { whole: `unpacked-${identity}.core`, 'cut short': `unpacked-${identity}-truncated.core` };
}

function openAs(name: string, path: string): ByteSource {
  const file = new FileSource(path);
  return { name, size: file.size, read: (offset, length) => file.read(offset, length), close: () => file.close() };
}

async function unpackIntoCache(
  source: ByteSource,
  names: Record<Ending, string>,
  reporter: Reporter,
  isWanted: IsWanted,
): Promise<string> {
  const task = reporter.begin(`Unpacking ${basename(source.name)}`);
  const sizeLimit = Math.min(source.size * MAX_EXPANSION, MAX_UNPACKED_SIZE);
  const layers: { path: string; source: ByteSource }[] = [];
  try {
    let ending: Ending = 'whole';
    let inner = source;
    let path = '';
    for (let decode = decoderFor(inner); decode; decode = decoderFor(inner)) {
      if (layers.length === MAX_LAYERS) throw new FormatError(source.name, `over ${MAX_LAYERS} layers of compression`);
      const name = `layer-${process.pid}-${layers.length}-${names.whole}`;
      if ((await unpackLayer(inner, decode, name, sizeLimit, task, isWanted)) === 'cut short') ending = 'cut short';
      path = cachePath(name);
      inner = openAs(source.name, path);
      layers.push({ path, source: inner });
    }
    if (inner.size === 0 && ending === 'cut short')
      throw new UserError(`${source.name} is truncated so early that it holds nothing.`);
    requireWanted(inner, isWanted);
    inner.close();
    const result = cachePath(names[ending]);
    renameSync(path, result);
    return result;
  } catch (error) {
    throw explained(error, source);
  } finally {
    for (const layer of layers) {
      layer.source.close();
      rmSync(layer.path, { force: true });
    }
    task.finish();
  }
}

async function unpackLayer(
  source: ByteSource,
  decode: Decoder,
  name: string,
  sizeLimit: number,
  task: Task,
  isWanted: IsWanted,
): Promise<Ending> {
  const file = beginCached(name);
  try {
    const writer = new SparseWriter(file);
    const roomLimit = cacheLimit();
    let fraction = 0;
    const read = (offset: number, length: number) => {
      fraction = offset / source.size;
      task.advance(fraction);
      return source.read(offset, length);
    };
    const ending = await decode({ name: source.name, size: source.size, read, close() {} }, (bytes) => {
      if (writer.size === 0 && bytes.length >= HEAD_SIZE) requireWanted(bufferSource(source.name, bytes), isWanted);
      writer.append(bytes);
      if (writer.size > sizeLimit)
        throw new FormatError(source.name, `it unpacks to over the limit of ${sizeLimit} bytes`);
      if (writer.stored > roomLimit) {
        const limit = `the cache's limit of ${roomLimit / 2 ** 20} MiB`;
        throw new UserError(
          `${source.name} unpacks to over ${limit}. Raise CORESCOPE_CACHE_MIB, or unpack it yourself.`,
        );
      }
      task.advance(fraction);
    });
    writer.finish();
    file.commit();
    trimCache(file.path);
    return ending;
  } finally {
    file.discard();
  }
}

function requireWanted(source: ByteSource, isWanted: IsWanted): void {
  if (!isElf(source) && !decoderFor(source) && !isWanted(source))
    throw new OtherContent(source.read(0, HEAD_SIZE).slice());
}

function explained(error: unknown, { name }: ByteSource): unknown {
  if (!(error instanceof Error && 'syscall' in error && 'code' in error)) return error;
  const cause = error.code === 'ENOSPC' || error.code === 'EDQUOT' ? 'the disk is full' : error.message;
  return new UserError(
    `Cannot unpack ${name} into ${cacheFolder()}: ${cause}. Set XDG_CACHE_HOME to use another folder.`,
  );
}
