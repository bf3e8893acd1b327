// The modules of a minidump, each with its binary or its Breakpad symbols.
import { posix } from 'node:path';
import { lazy } from '../../base/lazy';
import type { Reporter } from '../../base/reporter';
import { printable } from '../../base/text';
import { findSymbolFile, symbolFileId, symbolFolderPath } from '../../symbols/breakpad/find-symbol-file';
import { SymbolFile } from '../../symbols/breakpad/symbol-file';
import { entriesOf } from '../../symbols/files/host-paths';
import type { LoadedImage } from '../../symbols/module';
import { elfImage, type LinuxProcess } from './elf-images';
import type { ListedModule } from './module-list';
import type { System } from './system';

function usualLibraryFolders(programPath: string): string[] {
  const perAbi = entriesOf('/usr/lib').flatMap(({ name }) =>
    /^[^.]+-linux-[^.]+$/.test(name) ? `/usr/lib/${name}` : [],
  );
  return [posix.dirname(programPath), ...perAbi, '/usr/lib64', '/usr/lib'];
}

export function loadImages(
  listed: readonly ListedModule[],
  system: System,
  process: Omit<LinuxProcess, 'cpu' | 'libraryFolders'>,
  reporter: Reporter,
): LoadedImage[] {
  const { wordSize, byteOrder } = system.architecture;
  const cpu = { machine: system.cpu.machine, wordSize, byteOrder };
  const { settings } = process.finder;
  const libraryFolders = lazy(() => usualLibraryFolders(listed[0].path));
  const givenId = settings.program && symbolFileId(settings.program);
  if (givenId && !listed.some(({ debugId }) => debugId === givenId))
    process.warn(`none of its modules has the identifier of ${settings.program}, ${givenId}, so that is not used`);
  if (settings.program && !givenId && system.family !== 'linux')
    process.warn(`${settings.program} is not used, since only .sym files describe the modules of ${system.name}`);

  return listed.map((module, index): LoadedImage => {
    const { path, start, end, debugName, debugId } = module;
    const isProgram = index === 0;
    const symbolPath = debugId && findSymbolFile({ debugName, debugId }, settings, reporter);
    // The finder would try "program" as the program's ELF file.
    const wanted = { isProgram: isProgram && !givenId, isOptional: Boolean(symbolPath) };
    const image =
      system.family === 'linux'
        ? elfImage(module, wanted, { ...process, cpu, libraryFolders })
        : { path, start, end, bias: start, status: 'missing' as const };
    if (system.family !== 'linux' && isProgram && debugId && !symbolPath) {
      const place = symbolFolderPath({ debugName, debugId });
      reporter.warn(
        printable(
          `Cannot find the symbols of ${path}. Make them with dump_syms, and put them at ${place} in a folder of "debugPaths".`,
        ),
      );
    }
    return { ...image, isProgram, symbolFile: symbolPath ? new SymbolFile(symbolPath, image, reporter) : undefined };
  });
}
