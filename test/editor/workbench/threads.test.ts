import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { compile, crash } from '../../peers/support/tools';
import { fixture } from '../../support/fixtures';
import { folderWith } from '../../support/folders';
import { jobFiles } from '../../support/jobs';
import { becomes } from '../support/eventually';
import { openWindow } from '../support/workbench';

const source = join(__dirname, 'transfers.c');
const lineOf = (text) =>
  readFileSync(source, 'utf8')
    .split('\n')
    .findIndex((line) => line.includes(text)) + 1;

describe('many threads and many cores', () => {
  let window;

  before(async () => {
    const core = crash(compile('gcc', ['-g', '-D_GNU_SOURCE', '-pthread', source]));
    const faults = readFileSync(fixture('sysroots/aarch64/app/faults'));
    window = await openWindow(folderWith({ ...jobFiles(), 'job/faults': faults, 'hung.core': readFileSync(core) }));
  });

  async function overview() {
    await window.openFile('hung.core');
    return window.webview('#tree');
  }

  it('draws the cycle of a deadlock, and lists who else waits', async () => {
    const page = await overview();
    const nodes = await page.locator('.cycle .node').allInnerTexts();
    assert.equal(nodes.length, 4);
    assert.match(nodes[0], new RegExp(`transfer transfers\\.c:${lineOf('pthread_mutex_lock(to)')}`));
    assert.deepEqual([nodes[1], nodes[3]].map((text) => /\w+/.exec(text)[0]).sort(), ['checking', 'savings']);
    const waits = await page.locator('.wait').allInnerTexts();
    assert.deepEqual(
      waits.map((text) => text.includes('deadlock')),
      [true, true, false],
    );
    assert.match(waits[2], /^(\d+\s+){3}.*savings.*\s+audit/);
  });

  it('merges the stacks, with counts', async () => {
    const page = await overview();
    const branches = await page.locator('#tree .content summary').allInnerTexts();
    const counts = Object.fromEntries(branches.map((text) => text.trim().split(/\s+/, 2).reverse()));
    assert.deepEqual([counts.main, counts.audit, counts.deposit, counts.withdraw], ['1', '3', '1', '1']);
    assert.ok(Object.values(counts).includes('5'));
  });

  it('starts the debugger at the thread and frame that is clicked, and then moves it', async () => {
    const click = async (name) => (await overview()).locator('#tree .function', { hasText: name }).click();
    await click('withdraw');
    await becomes(() => window.selectedFrame(), `withdraw:${lineOf('transfer(&savings')}`);
    await becomes(() => window.activeTab(), 'transfers.c');
    await click('audit');
    await becomes(() => window.selectedFrame(), `audit:${lineOf('pthread_mutex_lock(&savings)')}`);
    await click(/^main$/);
    await becomes(() => window.selectedFrame(), `main:${lineOf('raise(SIGQUIT)')}`);
    // One stop ends it, so the clicks shared a session.
    await window.stopDebugging();
  });

  it('groups the cores of a folder, and opens one', async () => {
    await window.command('View: Show Explorer');
    await window.page.getByRole('treeitem', { name: 'job', exact: true }).click({ button: 'right' });
    await window.chooseFromMenu('Group Cores in Folder…');
    const page = await window.webview('#groups');
    assert.equal(await page.locator('h1').innerText(), '6 cores in 2 groups');
    const rows = await page.locator('summary .group').allInnerTexts();
    assert.match(rows[0], /^1\s+2\s.*check_balance.*rare/);
    assert.match(rows[1], /^5\s+0-1, 3-5\s.*call_null/);
    assert.match(await page.locator('#unreadable').innerText(), /core\.7.*empty/);
    await page.locator('.rare').click();
    await page.getByRole('button', { name: 'core.898' }).click();
    await becomes(() => window.activeTab(), 'core.898');
    await window.webview('h1:has-text("check_balance")');
  });
});
