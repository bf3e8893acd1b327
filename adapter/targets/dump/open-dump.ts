import type { Reporter } from '../../base/reporter';
import type { ByteSource } from '../../binary/byte-source';
import { FileSource } from '../../binary/file-source';
import { hasElfMagic } from '../../elf/headers';
import type { FileFinder } from '../../symbols/files/file-finder';
import { openCore } from '../core/open-core';
import type { Dump } from '../target';
import type { BareMetalSettings } from '../bare-metal/open-bare-metal';

export interface DumpSettings extends BareMetalSettings {
  readonly coreFile?: string;
}

async function coreSource(path: string, reporter: Reporter): Promise<ByteSource> {
  const source = new FileSource(path);
  if (hasElfMagic(source.read(0, 4))) return source;
  return (await import('../../binary/containers/unpack')).unpack(source, reporter);
}

/** Opens a core, compressed or not, or else a bare-metal dump, with the user's register sets. It owns `finder`. */
export async function openDump(settings: DumpSettings, finder: FileFinder, reporter: Reporter): Promise<Dump> {
  const { coreFile, regsets = [], memoryImages = [] } = settings;
  if (coreFile === undefined)
    return (await import('../bare-metal/open-bare-metal')).openBareMetalDump(settings, finder, reporter);
  if (memoryImages.length > 0) reporter.warn('"memoryImages" is ignored, since "coreFile" holds the memory.');
  const source = await coreSource(coreFile, reporter);
  if (regsets.length === 0) return openCore(source, { finder, reporter });
  return (await import('../core/core-with-sets')).openCoreWithSets(source, regsets, finder, reporter);
}
