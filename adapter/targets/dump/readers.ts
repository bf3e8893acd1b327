import type { Reporter } from '../../base/reporter';
import type { ByteSource } from '../../binary/byte-source';
import type { FileFinder } from '../../symbols/files/file-finder';
import type { BareMetalSettings } from '../bare-metal/open-bare-metal';
import { openCore } from '../core/open-core';
import type { Dump } from '../target';
import type { DumpFormat } from './signatures';

export interface DumpContext {
  readonly settings: BareMetalSettings;
  readonly finder: FileFinder;
  readonly reporter: Reporter;
}

/** The dump's `close` closes `source` and the finder. If this throws, the caller closes them. */
export type DumpReader = (source: ByteSource, context: DumpContext) => Dump | Promise<Dump>;

async function openElfCore(source: ByteSource, { settings, finder, reporter }: DumpContext): Promise<Dump> {
  if (!settings.regsets?.length) return openCore(source, { finder, reporter });
  return (await import('../core/core-with-sets')).openCoreWithSets(source, settings.regsets, finder, reporter);
}

const espIdf = () => require('../firmware/esp-idf/open-esp-idf') as typeof import('../firmware/esp-idf/open-esp-idf');
const zephyr = () => require('../firmware/zephyr/open-zephyr') as typeof import('../firmware/zephyr/open-zephyr');

/** One for each format of `signatures.ts`. All but the first are loaded on first use. */
export const READERS: Record<DumpFormat, () => Promise<DumpReader>> = {
  elf: () => Promise.resolve(openElfCore),
  espIdf: () => Promise.resolve(espIdf().openEspDump),
  espIdfLog: () => Promise.resolve(espIdf().openEspLog),
  probeRs: () =>
    Promise.resolve((require('../firmware/probe-rs') as typeof import('../firmware/probe-rs')).openProbeRsDump),
  zephyr: () => Promise.resolve(zephyr().openZephyrDump),
  zephyrLog: () => Promise.resolve(zephyr().openZephyrLog),
  minidump: () =>
    Promise.resolve((require('../minidump/open-minidump') as typeof import('../minidump/open-minidump')).openMinidump),
};
