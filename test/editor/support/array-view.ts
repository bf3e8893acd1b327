import { eventually } from './eventually';
import type { Window } from './workbench';

/** The editor tab that "View as Array" opens. */
export class ArrayView {
  private constructor(
    readonly window: Window,
    readonly frame,
  ) {}

  private static async opened(window: Window, expression) {
    return new ArrayView(window, await window.webview(`.heading .title:text-is("${expression}")`));
  }

  /** Through the context menu of a row of Locals. */
  static async ofLocal(window: Window, name) {
    await window.variable('Locals', name);
    const label = window.page.locator('.debug-variables .name', { hasText: new RegExp(`^${name}\\b`) });
    await eventually(async () => {
      await label.click({ button: 'right', timeout: 2000 });
      await window.page.getByRole('menuitem', { name: 'View as Array', exact: true }).waitFor({ timeout: 2000 });
    });
    await window.chooseFromMenu('View as Array');
    return ArrayView.opened(window, name);
  }

  static async ofExpression(window: Window, expression) {
    await window.command('Corescope: View as Array');
    await window.page.getByText('An array, a container or a pointer').waitFor();
    await window.page.locator('.quick-input-box input').fill(expression);
    await window.press('Enter');
    return ArrayView.opened(window, expression);
  }

  /** The text of the cells that are drawn in the row with this subscript. */
  row(subscript) {
    return this.frame.locator(`[data-row="${subscript}"]`).getByRole('gridcell').allTextContents();
  }

  async type(label, text) {
    await this.frame.getByLabel(label, { exact: true }).and(this.frame.locator('input')).fill(text);
    await this.window.press('Enter');
  }

  /** The selected element, with its subscripts. */
  status() {
    return this.frame.locator('.status').textContent();
  }

  summary() {
    return this.frame.locator('.summary').innerText();
  }
}
