import assert from 'node:assert/strict';
import { matricesLaunch } from '../../peers/arrays/matrices';
import { folderWith } from '../../support/folders';
import { ArrayView } from '../support/array-view';
import { becomes } from '../support/eventually';
import { openWindow } from '../support/workbench';

describe('View as Array, on a core of matrices.cpp', () => {
  let window;
  before(async () => {
    const configurations = [{ type: 'corescope', request: 'launch', name: 'matrices', ...matricesLaunch() }];
    window = await openWindow(folderWith({ '.vscode/launch.json': JSON.stringify({ configurations }) }));
    await window.startDebugging('matrices');
    // The exception's box takes the focus as it opens, which would close a menu.
    await window.page.locator('.exception-widget').waitFor();
  });

  it('shows the slices of a cube, from the Variables view', async () => {
    const view = await ArrayView.ofLocal(window, 'cube');
    await becomes(() => view.row(3), ['30', '31', '32', '33', '34']);
    await view.type('Subscript 1', '1');
    await becomes(() => view.row(2), ['120', '121', '122', '123', '124']);
    await view.frame.getByRole('button', { name: 'Maximum 234' }).click();
    await becomes(() => view.status(), 'cube[2][3][4] = 234');
  });

  it('draws only a corner of 4,096 × 4,096 doubles, and jumps to the first NaN', async () => {
    const view = await ArrayView.ofExpression(window, 'field');
    await becomes(async () => (await view.row(0)).slice(0, 3), ['0', '0.25', '0.5']);
    await becomes(() => view.summary(), /Minimum -1000000000\s+Maximum 4095.75.*1 NaN, 1 infinite$/s);
    await view.frame.getByRole('button', { name: 'First NaN or infinity' }).click();
    await becomes(() => view.status(), 'field[3000][2500] = nan');
    await view.type('Go to', '1024, 4095');
    await becomes(() => view.status(), 'field[1024][4095] = 2047.75');
    assert.ok((await view.frame.getByRole('gridcell').count()) < 1000);
    // The point that has the NaN is red.
    const point = (canvas) => [...canvas.getContext('2d').getImageData(2500 >> 5, 3000 >> 5, 1, 1).data];
    assert.deepEqual(await view.frame.getByRole('img', { name: 'Heat map' }).evaluate(point), [255, 40, 40, 255]);
  });

  it('plots a vector, and goes where the plot is clicked', async () => {
    const view = await ArrayView.ofExpression(window, 'wave');
    await becomes(() => view.summary(), /1 NaN$/);
    await view.frame.locator('.u-over').click();
    await becomes(() => view.status(), /^wave\[2[45]\d\d\] = -?\d/);
  });

  it('asks how long a pointer is', async () => {
    const view = await ArrayView.ofExpression(window, 'squares');
    await view.type('Length', 'count / 4, 4');
    await becomes(() => view.row(2), ['64', '81', '100', '121']);
  });
});
