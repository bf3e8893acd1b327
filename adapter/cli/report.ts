import { resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { CollectingReporter } from '../base/reporter';
import { buildReport } from '../report/build-report';
import { isFolder } from '../report/many/find-cores';
import { reportJson, reportText } from '../report/report-text';
import { configurationOf, DUMP_OPTIONS, DUMP_USAGE, withDump, withUsageHint } from './dump-options';

const usage = () => `Usage: corescope report CORE [options]
       corescope report CORE... | FOLDER... [options]

Prints why a program died, its stacks and its modules. Several cores, or those in a folder, are grouped by signature.

  --json                       Print JSON instead of text
  --progress                   With several cores, print a line DONE/ALL on standard error before each
${DUMP_USAGE}`;

/** `corescope report`. `args` are the words after `report`. */
export function runReport(args: string[]): Promise<void> {
  return withUsageHint('report', async () => {
    const options = { ...DUMP_OPTIONS, json: { type: 'boolean' }, progress: { type: 'boolean' } } as const;
    const parsed = parseArgs({ args, options, allowPositionals: true });
    if (parsed.values.help) return void process.stdout.write(usage());
    const reporter = new CollectingReporter();
    const configuration = await configurationOf(parsed, reporter);
    const { coreFile } = configuration;
    const others = parsed.positionals.slice(1).map((path) => resolve(path));
    if (coreFile && (others.length > 0 || isFolder(coreFile))) {
      const { reportMany } = await import('./report-many');
      return reportMany([coreFile, ...others], configuration, reporter, parsed.values);
    }
    await withDump(configuration, reporter, async ({ target, sources }) => {
      const report = await buildReport(target, sources, reporter);
      process.stdout.write(parsed.values.json ? reportJson(report) : reportText(report));
    });
  });
}
