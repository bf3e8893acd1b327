import type { Reporter } from '../../base/reporter';
import type { ByteSource } from '../../binary/byte-source';
import { FileSource } from '../../binary/file-source';
import { hasElfMagic } from '../../elf/headers';
import type { FileFinder } from '../../symbols/files/file-finder';
import type { BareMetalSettings } from '../bare-metal/open-bare-metal';
import type { Dump } from '../target';
import { READERS } from './readers';
import { dumpFormatOf } from './signatures';

export interface DumpSettings extends BareMetalSettings {
  readonly coreFile?: string;
}

async function coreSource(path: string, reporter: Reporter): Promise<ByteSource> {
  const source = new FileSource(path);
  if (hasElfMagic(source.read(0, 4))) return source;
  const { unpack } = require('../../binary/containers/unpack') as typeof import('../../binary/containers/unpack');
  return unpack(source, reporter, (content) => dumpFormatOf(content) !== undefined);
}

/** Opens a dump of any format, compressed or not, or else memory images with the user's register sets. It owns `finder`. */
export async function openDump(settings: DumpSettings, finder: FileFinder, reporter: Reporter): Promise<Dump> {
  const { coreFile, memoryImages = [] } = settings;
  if (coreFile === undefined)
    return (await import('../bare-metal/open-bare-metal')).openBareMetalDump(settings, finder, reporter);
  if (memoryImages.length > 0) reporter.warn('"memoryImages" is ignored, since "coreFile" holds the memory.');
  const source = await coreSource(coreFile, reporter);
  try {
    // The reader of ELF cores says what a file of no known format is.
    const read = await READERS[dumpFormatOf(source) ?? 'elf']();
    return await read(source, { settings, finder, reporter });
  } catch (error) {
    source.close();
    finder.close();
    throw error;
  }
}
