// code-server is VS Code's own workbench and extension host, served to a browser. It stands in where there is no
// desktop VS Code. It is installed once, outside node_modules, into $CORESCOPE_CODE_SERVER or .cache/code-server.
import { spawn } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join, resolve } from 'node:path';
import { createInterface } from 'node:readline';
import { failure, run, step, StepError } from './steps.mjs';

export const codeServerFolder = resolve(process.env.CORESCOPE_CODE_SERVER || '.cache/code-server');

const ripgrep = `@vscode/ripgrep-${process.platform}-${process.arch}`;
const manifest = JSON.stringify({
  private: true,
  dependencies: { 'code-server': '4.100.3', [ripgrep]: '1.18.0' },
  // This release carries its binaries, so no compiler is needed.
  overrides: { argon2: '0.44.0' },
});

const packageFolder = join(codeServerFolder, 'node_modules/code-server');
const workbenchFolder = join(packageFolder, 'lib/vscode');
const installedMark = join(codeServerFolder, 'installed.json');

/** Keeps the workbench off the network. */
const offlineSettings = {
  'telemetry.telemetryLevel': 'off',
  'extensions.autoCheckUpdates': false,
  'extensions.autoUpdate': false,
  'extensions.ignoreRecommendations': true,
  'workbench.enableExperiments': false,
  'workbench.settings.enableNaturalLanguageSearch': false,
  'json.schemaDownload.enable': false,
  'npm.fetchOnlinePackageInfo': false,
  'typescript.disableAutomaticTypeAcquisition': true,
  'remote.autoForwardPorts': false,
  'workbench.startupEditor': 'none',
  'chat.commandCenter.enabled': false,
};

// Under `npm run`, these variables would point a nested npm at this project.
const outsideNpm = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_(package|lifecycle|config_local_prefix)/.test(name)),
);

function npmInstall(cwd) {
  const args = ['install', '--omit=dev', '--ignore-scripts', '--no-audit', '--no-fund', '--loglevel=error'];
  return run('npm install', 'npm', args, { cwd, env: outsideNpm });
}

const isOnPath = (name) => (process.env.PATH ?? '').split(delimiter).some((folder) => existsSync(join(folder, name)));

/** The terminal, log files and a watchdog. The workbench runs without them, so a missing compiler is no failure. */
async function buildOptionalAddons() {
  const missing = ['c++', 'make', 'python3'].filter((tool) => !isOnPath(tool));
  if (missing.length > 0) return console.error(`Going on without the editor's terminal: no ${missing.join(', no ')}.`);
  const prefix = dirname(dirname(process.execPath));
  const headers = existsSync(join(prefix, 'include/node/node.h')) && { npm_config_nodedir: prefix };
  const options = { cwd: workbenchFolder, env: { ...outsideNpm, ...headers, JOBS: 'max' } };
  for (const addon of ['node-pty', '@vscode/spdlog', 'native-watchdog']) {
    const build = () => run('node-gyp', 'npm', ['explore', addon, '--', 'node-gyp', 'rebuild'], options);
    await step(`Compiling ${addon}`, build).catch((error) => console.error(`Going on without it. ${error.message}`));
  }
}

export async function installCodeServer() {
  if (existsSync(installedMark) && readFileSync(installedMark, 'utf8') === manifest) return;
  if (process.platform === 'win32') throw new StepError('code-server does not run on Windows. Install VS Code.');
  console.error(`Installing code-server into ${codeServerFolder} (once; 330 MB, and one to four minutes).`);
  rmSync(join(codeServerFolder, 'node_modules'), { recursive: true, force: true });
  mkdirSync(codeServerFolder, { recursive: true });
  writeFileSync(join(codeServerFolder, 'package.json'), manifest);
  await step('Downloading the server (1 of 3)', () => npmInstall(codeServerFolder));
  await step('Downloading the workbench (2 of 3)', () => npmInstall(workbenchFolder));
  await step('Downloading its extensions (3 of 3)', () => npmInstall(join(workbenchFolder, 'extensions')));
  symlinkSync('node_modules', join(workbenchFolder, 'node_modules.asar'));
  cpSync(
    join(codeServerFolder, 'node_modules', ripgrep, 'bin/rg'),
    join(workbenchFolder, 'node_modules/@vscode/ripgrep/bin/rg'),
  );
  await buildOptionalAddons();
  writeFileSync(installedMark, manifest);
}

/** The address of a window on `folder`. `paths` are options of the workbench that name a file, such as `openFile`. */
export function workbenchUrl(address, folder, paths = {}) {
  const url = new URL(address);
  const payload = Object.entries(paths).map(([option, path]) => [option, `vscode-remote://${url.host}${path}`]);
  url.search = new URLSearchParams({ folder, payload: JSON.stringify(payload) });
  return url.href;
}

/** code-server with its configuration, settings and extensions in one folder of its own. */
export class CodeServer {
  constructor(profile, settings = {}) {
    this.configFile = join(profile, 'config.yaml');
    this.commonArgs = [
      join(packageFolder, 'out/node/entry.js'),
      ...['--config', this.configFile],
      ...['--user-data-dir', join(profile, 'user')],
      ...['--extensions-dir', join(profile, 'extensions')],
      ...['--disable-telemetry', '--disable-update-check'],
    ];
    this.env = { ...outsideNpm, EXTENSIONS_GALLERY: '{}', VSCODE_IPC_HOOK_CLI: undefined };
    const settingsFile = join(profile, 'user/User/settings.json');
    mkdirSync(dirname(settingsFile), { recursive: true });
    if (!existsSync(settingsFile)) writeFileSync(settingsFile, JSON.stringify({ ...offlineSettings, ...settings }));
  }

  installExtension(vsix) {
    const args = [...this.commonArgs, '--install-extension', vsix, '--force'];
    return run('Installing the extension', process.execPath, args, { env: this.env });
  }

  /** code-server makes one up when it first runs. */
  password() {
    return /^password: (.*)$/m.exec(readFileSync(this.configFile, 'utf8'))[1];
  }

  /** Starts the server on a free loopback port and returns its address. */
  listen(args = []) {
    const serverArgs = [...this.commonArgs, '--bind-addr', '127.0.0.1:0', '--disable-proxy', ...args];
    this.child = spawn(process.execPath, serverArgs, { env: this.env, stdio: ['ignore', 'pipe', 'pipe'] });
    process.once('exit', () => this.child.kill());
    return new Promise((resolve, reject) => {
      const lines = [];
      const onClose = () => reject(failure('code-server did not start', lines.join('\n')));
      this.child.once('close', onClose);
      for (const input of [this.child.stdout, this.child.stderr]) {
        createInterface({ input }).on('line', (line) => {
          if (lines.length < 100) lines.push(line);
          const address = /listening on (http:\/\/[\d.:]+)/.exec(line);
          if (!address) return;
          this.child.off('close', onClose);
          resolve(address[1]);
        });
      }
    });
  }

  async stop() {
    if (this.child?.exitCode !== null || this.child.signalCode) return;
    await new Promise((resolve) => this.child.once('exit', resolve).kill());
  }
}
