import { version } from '../../package.json';
import { UserError } from '../base/errors';
import { sourceStack } from '../base/source-stack';
import { printable } from '../base/text';
import { serveDap } from '../dap/server';

const USAGE = `Usage: corescope COMMAND

  corescope report CORE [OPTION...]   Print why the program died, its stacks and its modules (see --help there)
  corescope report CORE... | FOLDER   Group many cores by their signatures
  corescope run CORE [-e COMMAND...]  Run console commands, such as "bt full", or offer a prompt
  corescope dap                       Serve the Debug Adapter Protocol on standard input and output
  corescope --version
`;

async function run([command = '--help', ...args]: string[]): Promise<void> {
  switch (command) {
    case 'dap':
      return serveDap();
    case 'report':
      return (await import('./report')).runReport(args);
    case 'run':
      return (await import('./run')).runCommands(args);
    case '--version':
      return console.log(version);
    case 'help':
    case '-h':
    case '--help':
      return void process.stdout.write(USAGE);
    default:
      throw new UserError(`There is no command "${command}". Try "corescope --help".`);
  }
}

export function main(args: string[]): void {
  run(args).catch((error: unknown) => {
    console.error(
      error instanceof UserError
        ? `corescope: ${printable(error.message)}`
        : `Internal error in Corescope: ${sourceStack(error)}`,
    );
    process.exitCode = 1;
  });
}
