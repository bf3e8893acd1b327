import { parseArgs } from 'node:util';
import { CollectingReporter } from '../base/reporter';
import { buildReport } from '../report/build-report';
import { reportJson, reportText } from '../report/report-text';
import { DUMP_OPTIONS, DUMP_USAGE, withDump, withUsageHint } from './dump-options';

const usage = () => `Usage: corescope report CORE [options]

Prints why a program died, its stacks and its modules.

  --json                       Print JSON instead of text
${DUMP_USAGE}`;

/** `corescope report`. `args` are the words after `report`. */
export function runReport(args: string[]): Promise<void> {
  return withUsageHint('report', async () => {
    const options = { ...DUMP_OPTIONS, json: { type: 'boolean' } } as const;
    const parsed = parseArgs({ args, options, allowPositionals: true });
    if (parsed.values.help) return void process.stdout.write(usage());
    const reporter = new CollectingReporter();
    await withDump(parsed, reporter, async ({ target, sources }) => {
      const report = await buildReport(target, sources, reporter);
      process.stdout.write(parsed.values.json ? reportJson(report) : reportText(report));
    });
  });
}
