import type * as Os from 'node:os';
import { resolve } from 'node:path';
import type { Reporter } from '../base/reporter';
import { closestWord } from '../base/spelling';
import * as read from './key-readers';

/** Every launch key, with the reader of its value. docs/launch.md says what they mean. */
export const launchKeys = {
  coreFile: read.text,
  program: read.text,
  sysroot: read.text,
  libraryPaths: read.folders,
  debugPaths: read.folders,
  sourceMap: read.pathPairs,
  workspaceFolders: read.listOf(read.text),
  allowBuildIdMismatch: read.flag,
  debuginfodUrls: read.listOf(read.text),
  visualizerFile: read.listOf(read.text),
  regsets: read.listOf(read.text),
  svdFile: read.text,
  memoryImages: read.listOf(read.memoryImage),
  simulator: read.oneOf('msp430', 'qemu'),
  machine: read.text,
  device: read.text,
  realTime: read.flag,
  args: read.listOf(read.text),
  env: read.environment,
  cwd: read.text,
  cpu: read.text,
  vectorLength: read.vectorBits,
  streamingVectorLength: read.streamingVectorBits,
  console: read.oneOf('internalConsole', 'integratedTerminal', 'externalTerminal'),
  stopOnEntry: read.flag,
  stopAt: read.text,
  record: read.flag,
  recordByStepping: read.flag,
  remote: read.text,
  remoteTimeout: read.seconds,
  load: read.flag,
  resetCommand: read.text,
  monitorBefore: read.listOf(read.text),
  monitorAfter: read.listOf(read.text),
  disassemblySyntax: read.oneOf('att', 'intel'),
  logFile: read.text,
};

export type LaunchKey = keyof typeof launchKeys;
export type Configuration = { -readonly [Key in LaunchKey]?: ReturnType<(typeof launchKeys)[Key]> };

/** What cppdbg and lldb-dap call our keys. */
export const keyAliases: ReadonlyMap<string, LaunchKey> = new Map([
  ['coreDumpPath', 'coreFile'],
  ['additionalSOLibSearchPath', 'libraryPaths'],
  ['sourceFileMap', 'sourceMap'],
  ['environment', 'env'],
  ['stopAtEntry', 'stopOnEntry'],
]);

/** Keys of the editor itself, and those of other debuggers that change nothing here. */
const SILENT_KEYS = new Set([
  ...['type', 'request', 'name', 'noDebug', 'preLaunchTask', 'postDebugTask', 'preRestartTask', 'postRestartTask'],
  ...['presentation', 'internalConsoleOptions', 'serverReadyAction', 'suppressMultipleSessionWarning', 'debugServer'],
  ...['linux', 'osx', 'windows', 'MIMode', 'miDebuggerPath', 'externalConsole', 'targetArchitecture', 'logging'],
]);

const isLaunchKey = (key: string): key is LaunchKey => Object.hasOwn(launchKeys, key);

function unknownKeyWarning(key: string): string {
  const meant = closestWord(key, [...Object.keys(launchKeys), ...keyAliases.keys()]);
  return `The launch key "${key}" is not known and is ignored.${meant ? ` Did you mean "${meant}"?` : ''}`;
}

/** Makes the paths of this machine absolute: from `cwd`, else the first workspace folder, else our own folder. */
function withAbsolutePaths(configuration: Configuration): Configuration {
  const homedir = () => (require('node:os') as typeof Os).homedir();
  const from = (base: string, path: string) => resolve(base, path.replace(/^~(?=$|[/\\])/, homedir));
  const base = from(configuration.workspaceFolders?.[0] ?? '.', configuration.cwd ?? '.');
  const absolute = (path: string) => from(base, path);
  const result = { ...configuration, cwd: configuration.cwd && base };
  for (const key of ['coreFile', 'program', 'sysroot', 'logFile', 'svdFile'] as const)
    result[key] &&= absolute(result[key]);
  for (const key of ['libraryPaths', 'debugPaths', 'regsets', 'visualizerFile'] as const)
    result[key] &&= result[key].map(absolute);
  result.sourceMap &&= result.sourceMap.map(([built, local]) => [built, absolute(local)]);
  result.memoryImages &&= result.memoryImages.map((image) => ({ ...image, file: absolute(image.file) }));
  return result;
}

/** Checks a launch configuration. A wrong value is an error; an unknown key is a warning. */
export function parseConfiguration(written: object, reporter: Reporter): Configuration {
  const configuration: Record<string, unknown> = {};
  for (const [spelling, value] of Object.entries(written)) {
    const key = keyAliases.get(spelling) ?? spelling;
    if (value === undefined || value === null || value === '') continue;
    if (isLaunchKey(key)) {
      const [earlier, parsed] = [configuration[key], launchKeys[key](value, spelling)];
      // When a configuration has both spellings, lists are joined, and otherwise our own wins.
      if (Array.isArray(earlier)) configuration[key] = earlier.concat(parsed);
      else if (key === spelling || earlier === undefined) configuration[key] = parsed;
    } else if (!SILENT_KEYS.has(key) && !key.startsWith('__')) {
      reporter.warn(unknownKeyWarning(key));
    }
  }
  return withAbsolutePaths(configuration);
}

/** Read apart from the other keys, so that the log shows a launch that one of them fails. */
export function logFileOf({ logFile, cwd, workspaceFolders }: Configuration, reporter: Reporter): string | undefined {
  return logFile ? parseConfiguration({ logFile, cwd, workspaceFolders }, reporter).logFile : undefined;
}
