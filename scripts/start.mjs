// Opens the sample SVE core in VS Code: the user's own if `code` is on the PATH, and otherwise code-server.
import { spawnSync } from 'node:child_process';
import { mkdirSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { CodeServer, installCodeServer, workbenchUrl } from './code-server.mjs';
import { exitWith, run, step } from './steps.mjs';

const examples = resolve('examples');
const sample = join(examples, 'sve-core/saxpy.core');

/** Returns what it printed, or nothing if it failed. On Windows `code` is a batch file, which only a shell starts. */
function code(...args) {
  const options = { encoding: 'utf8', stdio: ['ignore', 'pipe', 'ignore'] };
  const { status, stdout } =
    process.platform === 'win32'
      ? spawnSync(`code ${args.map((arg) => `"${arg}"`).join(' ')}`, { ...options, shell: true })
      : spawnSync('code', args, options);
  return status === 0 ? stdout : undefined;
}

async function packageExtension() {
  const vsix = resolve('.cache/corescope.vsix');
  mkdirSync('.cache', { recursive: true });
  await step('Packaging the extension', () => run('Packaging', process.execPath, ['scripts/package.mjs', vsix]));
  return vsix;
}

async function openInDesktop() {
  // In a remote window's terminal, `code` cannot load an extension from a folder.
  const remote = process.env.VSCODE_IPC_HOOK_CLI || process.env.WSL_DISTRO_NAME;
  if (remote && code('--install-extension', await packageExtension(), '--force') === undefined) return false;
  const load = remote ? [] : [`--extensionDevelopmentPath=${resolve('.')}`];
  if (code('--new-window', ...load, examples, sample) === undefined) return false;
  console.log('The sample core is opening in VS Code. Press F5 there to debug it.');
  return true;
}

async function openInBrowser() {
  console.error('No working `code` command is on the PATH, so VS Code will be served to your browser.');
  await installCodeServer();
  const server = new CodeServer(resolve('.cache/start'), { 'git.openRepositoryInParentFolders': 'never' });
  const vsix = await packageExtension();
  await step('Installing the extension', () => server.installExtension(vsix));
  const address = await step('Starting the server', () => server.listen());
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => process.exit());
  console.log(`
Open this in a browser, trust the folder, and press F5 to debug the sample core. Ctrl+C stops the server.

  ${workbenchUrl(address, examples, { openFile: sample })}

  Password: ${server.password()}
`);
}

async function main() {
  await step('Building', () => run('The build', process.execPath, ['scripts/build.mjs']));
  if (!code('--version') || !(await openInDesktop())) await openInBrowser();
}

await main().catch(exitWith);
