import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as vscode from 'vscode';
import { coreLaunch, fixture, scratchFolder } from '../../support/fixtures';
import { becomes } from '../support/eventually';
import { resetEditor, selectedFrame, startDebugging } from '../support/host';

const run = vscode.commands.executeCommand;
const activeTab = () => vscode.window.tabGroups.activeTabGroup.activeTab?.label;
const firmware = { program: fixture('firmware/sieve.elf'), sourceMap: { '/build/src': fixture('programs') } };

function stopInMain() {
  vscode.debug.addBreakpoints([new vscode.FunctionBreakpoint('main')]);
  return startDebugging({ simulator: 'msp430', ...firmware });
}

describe('a debug session', () => {
  afterEach(resetEditor);

  it('toggles hexadecimal', async () => {
    const session = await startDebugging(coreLaunch('aarch64-saxpy'));
    const valueOf = async (expression) =>
      (await session.customRequest('evaluate', { expression, frameId: (await selectedFrame()).id })).result;
    await run('corescope.toggleHex');
    assert.equal(await valueOf('255'), '0xff');
    await run('corescope.toggleHex');
    assert.equal(await valueOf('255'), '255');
  });

  it('shows firmware without source in the Disassembly view', async () => {
    await startDebugging({ simulator: 'msp430', program: fixture('firmware/sieve-nodebug.elf'), stopOnEntry: true });
    await becomes(activeTab, 'Disassembly');
  });

  it('asks for the registers once at each stop', async () => {
    const events = [];
    const tracking = vscode.debug.registerDebugAdapterTrackerFactory('corescope', {
      createDebugAdapterTracker: () => ({
        onDidSendMessage: ({ event, command }) => {
          if (event === 'stopped' || command === 'corescope/registers') events.push(event ?? 'registers');
        },
      }),
    });
    await stopInMain();
    await run('corescope.showRegisters');
    const stops = (count) => Array(count).fill(['stopped', 'registers']).flat();
    for (const count of [1, 2, 3]) {
      await becomes(() => events, stops(count));
      await run('workbench.action.debug.stepOver');
    }
    await becomes(() => events, stops(4));
    await resetEditor();
    tracking.dispose();
    assert.deepEqual(events, stops(4));
  });

  it('logs the protocol to the file of the setting, unless the launch key names another', async () => {
    const [fromSetting, fromKey] = ['setting.log', 'key.log'].map((name) => join(scratchFolder(), name));
    const setLogFile = (path) => vscode.workspace.getConfiguration('corescope').update('logFile', path, true);
    const launchesIn = (path) => readFileSync(path, 'utf8').match(/from editor: .*"command":"launch"/g).length;
    await setLogFile(fromSetting);
    try {
      await startDebugging(coreLaunch('aarch64-saxpy'));
      await resetEditor();
      await startDebugging({ ...coreLaunch('aarch64-saxpy'), logFile: fromKey });
    } finally {
      await setLogFile(undefined);
    }
    assert.deepEqual([fromSetting, fromKey].map(launchesIn), [1, 1]);
  });

  it('saves a core that opens at the same place', async () => {
    await stopInMain();
    const { name, line } = await selectedFrame();
    const coreFile = join(scratchFolder(), 'sieve.core');
    await run('corescope.saveCoreFile', vscode.Uri.file(coreFile));
    await resetEditor();
    await startDebugging({ coreFile, ...firmware });
    const reopened = await selectedFrame();
    assert.deepEqual([reopened.name, reopened.line], [name, line]);
  });
});
