import assert from 'node:assert/strict';
import { ArrayView } from '../support/array-view';
import { becomes } from '../support/eventually';
import { RegisterView } from '../support/register-view';
import { examplesWorkspace, openWindow } from '../support/workbench';

describe('the SVE loop example, under QEMU', () => {
  let window;

  it('names and types the lanes, marks those that change, edits one, steps back, and keeps their history', async () => {
    window = await openWindow(examplesWorkspace());
    await window.toggleBreakpoint('sve-loop/loop.c', 17);
    await window.command('View: Show Run and Debug');
    await window.startDebugging('SVE loop under QEMU');
    await window.stoppedAt('scale_and_sum:11');
    await window.debugAction('Continue');
    await window.stoppedAt('scale_and_sum:17');
    const view = await RegisterView.revealed(window);
    await becomes(() => view.lanes('z4'), ['10', '20', '30', '40', '50', '60', '70', '80']);
    assert.deepEqual(await Promise.all(['z4', 'z2', 'p2'].map((name) => view.caption(name))), [
      'scaled',
      'sums',
      'active',
    ]);
    const sums = async () => (await view.lanes('z2')).map(Number);

    await window.debugAction('Continue');
    await becomes(sums, [10, 20, 30, 40, 50, 60, 70, 80]);
    await becomes(() => window.variable('Locals', 'active'), '{1, 1, 1, 1, 1, 0, 0, 0} (32-bit lanes)');
    await window.debugAction('Step Over');
    await becomes(sums, [100, 120, 140, 160, 180, 60, 70, 80]);
    assert.deepEqual(await view.marked('z2', 'changed'), [0, 1, 2, 3, 4]);

    await view.setLane('z2', 1, '2.5');
    await becomes(sums, [100, 2.5, 140, 160, 180, 60, 70, 80]);
    await window.debugAction('Step Back');
    await window.stoppedAt('scale_and_sum:17');
    await becomes(sums, [10, 20, 30, 40, 50, 60, 70, 80]);

    await view.cell('z4', 0).click({ button: 'right' });
    await window.chooseFromMenu('Show History');
    await becomes(() => view.chosen('Register'), 'z4');
    const stops = await view.names();
    const firstLanes = await Promise.all(stops.slice(0, 4).map((stop) => view.cell(stop, 0).textContent()));
    assert.deepEqual([firstLanes, await view.caption(stops[0])], [['90', '90', '90', '10'], 'loop.c:17']);

    await view.tab('Vector');
    await window.page.setViewportSize({ width: 900, height: 900 });
    await becomes(() => view.row('z4').count(), 2);
    await view.filter('scaled');
    assert.deepEqual(await view.lanes('z4'), ['90', '100', '110', '120', '130', '0', '0', '0']);
  });

  it('reads an array again at each stop', async () => {
    await window.page.setViewportSize({ width: 1400, height: 900 });
    const view = await ArrayView.ofExpression(window, 'ys');
    await becomes(() => view.row(10), ['110', '120', '130']);
    await window.debugAction('Step Back');
    await becomes(() => view.row(10), ['0', '0', '0']);
    await becomes(() => view.summary(), /Maximum 80/);
    assert.equal(await view.frame.locator('.cell.changed').count(), 5);
  });
});
