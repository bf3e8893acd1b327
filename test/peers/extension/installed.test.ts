import { listFiles, PackageManager } from '@vscode/vsce';
import assert from 'node:assert/strict';
import { cpSync, existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { DapSession } from '../../support/dap-session';
import { coreLaunch, projectRoot, scratchFolder } from '../../support/fixtures';
import { run } from '../support/tools';

const NPM_FLAGS = ['--prefer-offline', '--no-audit', '--no-fund'];
// Under `npm run`, a nested npm must not take this project for the one that it works on.
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_(package|config_local)/.test(name)),
);

/** The files of the working tree that git would keep, so that changes are tested before they are committed. */
function copyOfProject() {
  const folder = scratchFolder();
  const files = run('git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard'], { cwd: projectRoot });
  for (const file of files.split('\0').filter((name) => name && existsSync(join(projectRoot, name)))) {
    cpSync(join(projectRoot, file), join(folder, file));
  }
  return folder;
}

function repositoryOfProject() {
  const cwd = copyOfProject();
  const identity = ['-c', 'user.name=test', '-c', 'user.email=test@example.invalid'];
  for (const args of [['init'], ['add', '.'], [...identity, 'commit', '-m', 'Copy']]) run('git', args, { cwd });
  return cwd;
}

/** Returns the folder of the package and the command. */
function installGlobally(specifier, cwd = scratchFolder()) {
  const prefix = scratchFolder();
  run('npm', ['install', '--global', '--prefix', prefix, ...NPM_FLAGS, specifier], { cwd, env });
  return { folder: join(prefix, 'lib/node_modules/corescope'), command: join(prefix, 'bin/corescope') };
}

function installInProject(specifier) {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, 'package.json'), '{}');
  run('npm', ['install', ...NPM_FLAGS, specifier], { cwd, env });
  return { folder: join(cwd, 'node_modules/corescope'), command: join(cwd, 'node_modules/.bin/corescope') };
}

async function checkPackage({ folder, command }) {
  assert.deepEqual(readdirSync(folder).sort(), ['LICENSE', 'README.md', 'dist', 'package.json']);
  await checkCommand(command);
}

async function checkCommand(command) {
  const cwd = scratchFolder();
  const launch = coreLaunch('aarch64-saxpy');
  const report = JSON.parse(run(command, ['report', launch.coreFile, '--sysroot', launch.sysroot, '--json'], { cwd }));
  assert.equal(report.cause.kind, 'null-dereference');
  assert.match(report.instruction.text, /^st1w/);
  const session = new DapSession({ command: [command, 'dap'] });
  await session.start(launch);
  await session.stopped();
  assert.equal(await session.place(), 'store_lanes:7');
}

describe('Corescope, installed in another folder', () => {
  it('works from npm pack', async () => {
    const cwd = copyOfProject();
    cpSync(join(projectRoot, 'dist'), join(cwd, 'dist'), { recursive: true });
    const [{ filename }] = JSON.parse(run('npm', ['pack', '--json', '--ignore-scripts'], { cwd, env }));
    await checkPackage(installGlobally(join(cwd, filename)));
  });

  it('works from a fresh clone', async () => {
    await checkCommand(installGlobally('.', copyOfProject()).command);
  });

  it('works from a git URL', async () => {
    await checkPackage(installGlobally(`git+${pathToFileURL(repositoryOfProject())}`));
  });

  it("works from a git URL as another project's dependency", async () => {
    await checkPackage(installInProject(`git+${pathToFileURL(repositoryOfProject())}`));
  });
});

describe('the .vsix', () => {
  it('holds only what runs, the manual and the samples, with its notices, in under 5 MB', async () => {
    const vsix = join(scratchFolder(), 'corescope.vsix');
    run(process.execPath, ['scripts/package.mjs', vsix], { cwd: projectRoot });
    assert.ok(statSync(vsix).size < 5_000_000);
    const needed = [
      /^dist\/[\w./-]+\.(js|map|css|ttf|wasm|txt)$/,
      /^(syntaxes\/.*\.json|src\/icon\.png|(dist\/)?package\.json|README\.md|LICENSE)$/,
      /^(docs|src\/walkthrough)\/[\w/-]+\.(md|png)$/,
      /^examples\/(sve-core|msp430)\/[\w.]+$/,
    ];
    const files = await listFiles({ cwd: projectRoot, packageManager: PackageManager.None });
    assert.deepEqual(
      files.filter((file) => !needed.some((pattern) => pattern.test(file))),
      [],
    );
    const notices = readFileSync(
      join(
        projectRoot,
        files.find((file) => file.includes('NOTICES')),
      ),
      'utf8',
    );
    for (const bundled of ['@vscode/codicons', '@alexaltea/capstone-js', 'vscode-jsonrpc'])
      assert.ok(notices.includes(`\n${bundled} `), bundled);
    assert.doesNotMatch(notices, /^(mocha|esbuild) /m);
  });
});
