import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { coreBytes, fixture } from '../../support/fixtures';
import { folderWith } from '../../support/folders';
import { becomes } from '../support/eventually';
import { openWindow } from '../support/workbench';

/** The same length as the command line in the core that it replaces. */
const MARKUP = '<img src=x>\u001b<b>b</b>'.padEnd('/app/faults threads 4'.length);

describe('the crash overview', () => {
  let window;
  let overview;
  const elsewhere = folderWith({ faults: readFileSync(fixture('sysroots/aarch64/app/faults')) });
  const program = () => overview.locator('[data-module="faults"]');

  before(async () => {
    const core = coreBytes('aarch64-threads');
    core.write(MARKUP, core.indexOf('/app/faults threads 4'));
    const files = { 'core.1234': core, 'empty.core': '', 'src/faults.c': readFileSync(fixture('programs/faults.c')) };
    window = await openWindow(folderWith(files));
  });

  it('names the file and the cause when a core cannot be opened', async () => {
    await window.openFile('empty.core');
    const failure = await window.webview('.failure');
    assert.match(await failure.getByRole('alert').innerText(), /empty\.core.*empty/);
  });

  it('opens from the command', async () => {
    await window.command('Corescope: Open Core File');
    await window.pick('core.1234');
    overview = await window.webview('#modules');
    assert.match(await overview.locator('dl').innerText(), /SIGSEGV/);
  });

  it('shows text from the core as text', async () => {
    assert.ok((await overview.locator('dl').innerText()).includes('<img src=x>\\u001b<b>b</b>'));
    assert.equal(await overview.locator('img, b').count(), 0);
  });

  it('asks for a missing program, and reads the core again with it', async () => {
    assert.match(await program().innerText(), /Missing/);
    await program().getByRole('button', { name: 'Locate' }).click();
    await window.chooseFile(join(elsewhere, 'faults'));
    await becomes(() => program().innerText(), /Found\s+Found/);
  });

  it('groups the other threads by their stacks', async () => {
    await overview.getByRole('heading', { name: 'Other Threads' }).click();
    await overview.locator('#threads .content').waitFor();
    const groups = await overview.locator('#threads .content summary').allInnerTexts();
    assert.ok(groups.length > 0 && groups.every((group) => /descend/.test(group)), groups.join('\n'));
    assert.equal(
      groups.reduce((total, group) => total + parseInt(group), 0),
      4,
    );
  });

  it('saves what was chosen as a launch configuration', async () => {
    await overview.getByRole('button', { name: 'Save as Launch Configuration' }).click();
    await becomes(() => window.activeTab(), 'launch.json');
    assert.deepEqual(JSON.parse(readFileSync(join(window.folder, '.vscode/launch.json'), 'utf8')).configurations, [
      {
        type: 'corescope',
        request: 'launch',
        name: 'core.1234',
        coreFile: '${workspaceFolder}/core.1234',
        program: join(elsewhere, 'faults'),
      },
    ]);
  });

  it('starts debugging with that configuration', async () => {
    await window.openFile('core.1234');
    overview = await window.webview('#modules');
    const top = overview.locator('#stack .frame').first();
    const place = `${await top.locator('.function').innerText()}:${(await top.locator('.link').innerText()).split(':')[1]}`;
    await overview.getByRole('button', { name: 'Start Debugging' }).click();
    await window.stoppedAt(place);
    await becomes(() => window.activeTab(), 'faults.c');
  });

  it('shows a frame without source in the Disassembly view, and goes back to source', async () => {
    await window.selectFrame(118, 'libc.so.6');
    await becomes(() => window.activeTab(), 'Disassembly');
    await window.selectFrame(118, 'descend');
    await becomes(() => window.activeTab(), 'faults.c');
  });
});
