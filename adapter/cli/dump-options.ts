// The options that say which dump to open, and where its files are.
import type { parseArgs } from 'node:util';
import { UserError } from '../base/errors';
import type { Reporter } from '../base/reporter';
import { type Configuration, parseConfiguration } from '../session/configuration';
import { openDump } from '../session/open-dump';
import type { Session } from '../session/session';
import type { FileFinder } from '../symbols/files/file-finder';
import type { Dump } from '../targets/target';

export const DUMP_USAGE = `  --program FILE               The executable; otherwise it is found from the core
  --sysroot DIR                The folder that stands for / of the machine that crashed
  --library-path DIR           Another folder to search for libraries *
  --debug-path DIR             A folder of separate debug files, in place of /usr/lib/debug *
  --source-map FROM=TO         A source path at build time, and where it is here *
  --workspace-folder DIR       A folder to search for sources and binaries *
  --debuginfod-url URL         A debuginfod server, in place of DEBUGINFOD_URLS *
  --allow-build-id-mismatch    Use a binary that is not the build that ran
  --regset FILE                A .regset file that describes further register layouts *
  --memory-image FILE[@ADDR]   Memory of a bare-metal dump, which takes the place of CORE *
  --config FILE                A launch configuration as JSON; - is standard input

Options marked * can be repeated.
`;

const one = { type: 'string' } as const;
const many = { type: 'string', multiple: true } as const;
export const DUMP_OPTIONS = {
  help: { type: 'boolean', short: 'h' },
  program: one,
  sysroot: one,
  'library-path': many,
  'debug-path': many,
  'source-map': many,
  'workspace-folder': many,
  'debuginfod-url': many,
  'allow-build-id-mismatch': { type: 'boolean' },
  regset: many,
  'memory-image': many,
  config: one,
} as const;

/** A binary leads to its debug file, and that to its dwz file. */
const DOWNLOAD_ROUNDS = 3;

/** Its message is completed by `withUsageHint`. */
export class UsageError extends UserError {}

/** Runs one of our commands, and adds to a fault in its arguments where to look. */
export async function withUsageHint(command: string, run: () => Promise<void>): Promise<void> {
  try {
    await run();
  } catch (error) {
    const isOfArguments = error instanceof Error && 'code' in error && String(error.code).startsWith('ERR_PARSE_ARGS');
    if (!isOfArguments && !(error instanceof UsageError)) throw error;
    const problem = isOfArguments ? error.message.split(/\.\s/)[0] : error.message;
    throw new UserError(`${problem.replace(/\.$/, '')}. "corescope ${command} --help" lists the options.`);
  }
}

export type DumpArguments = ReturnType<typeof parseArgs<{ options: typeof DUMP_OPTIONS; allowPositionals: true }>>;

function sourcePair(text: string): string[] {
  const pair = /^([^=]+)=(.+)$/s.exec(text);
  if (!pair) throw new UsageError(`--source-map takes FROM=TO, not ${text}`);
  return pair.slice(1);
}

function memoryImage(text: string): object {
  const [, file = text, address] = /^(.+)@(0x[\da-f_]+|\d+)$/is.exec(text) ?? [];
  return { file, address };
}

async function launchKeysOf({ values, positionals }: DumpArguments): Promise<object> {
  const keys = {
    coreFile: positionals.at(0),
    program: values.program,
    sysroot: values.sysroot,
    libraryPaths: values['library-path'],
    debugPaths: values['debug-path'],
    sourceMap: values['source-map']?.map(sourcePair),
    workspaceFolders: values['workspace-folder'],
    debuginfodUrls: values['debuginfod-url'],
    allowBuildIdMismatch: values['allow-build-id-mismatch'],
    regsets: values.regset,
    memoryImages: values['memory-image']?.map(memoryImage),
  };
  const given = Object.entries(keys).filter(([, value]) => value !== undefined);
  if (values.config) {
    const { readConfiguration } = await import('./configuration-file');
    return { ...readConfiguration(values.config), ...Object.fromEntries(given) };
  }
  if (!keys.coreFile && !keys.memoryImages) throw new UsageError('Name the core file');
  // Paths on a command line are relative to the shell's folder, not to the first workspace folder.
  return { cwd: process.cwd(), ...Object.fromEntries(given) };
}

/** Unwinding asks debuginfod for just the files that the stacks need. What is printed cannot be mended later, so this waits for them. */
async function awaitDownloads(session: Session): Promise<void> {
  const { downloads } = session.finder;
  let arrivals = 0;
  downloads.onArrival((arrival) => {
    session.adopt(arrival);
    arrivals++;
  });
  for (let round = 0, before = -1; downloads.isEnabled && round < DOWNLOAD_ROUNDS && arrivals > before; round++) {
    before = arrivals;
    for (const thread of session.target.threads()) session.stacks.of(thread.id).frames();
    await downloads.settled();
  }
}

/** Its `coreFile` is the first that the arguments name. */
export async function configurationOf(args: DumpArguments, reporter: Reporter): Promise<Configuration> {
  return parseConfiguration(await launchKeysOf(args), reporter);
}

export async function withDump<T>(
  configuration: Configuration,
  reporter: Reporter,
  use: (session: Session<Dump>) => Promise<T>,
  finder?: FileFinder,
): Promise<T> {
  const session = await openDump(configuration, reporter, finder);
  try {
    await awaitDownloads(session);
    return await use(session);
  } finally {
    session.close();
  }
}
