import type { Window } from './workbench';

/** The Registers view of a window. */
export class RegisterView {
  private constructor(
    readonly window: Window,
    readonly frame,
  ) {}

  /** Waits for the view, which shows itself when a session stops at a vector instruction. */
  static async revealed(window: Window) {
    return new RegisterView(window, await window.webview('.grid'));
  }

  static async open(window: Window) {
    await window.command('Corescope: Show Registers');
    return RegisterView.revealed(window);
  }

  /** Chooses from a dropdown, such as `Lanes`, `Format` or `Predicate`. */
  choose(dropdown, label) {
    return this.frame.getByRole('combobox', { name: dropdown, exact: true }).selectOption({ label });
  }

  chosen(dropdown) {
    return this.frame.getByRole('combobox', { name: dropdown, exact: true }).locator('option:checked').textContent();
  }

  tab(name) {
    return this.frame.getByRole('tab', { name }).click();
  }

  filter(text) {
    return this.frame.getByLabel('Filter').fill(text);
  }

  row(register) {
    return this.frame.locator(`[data-row="${register}"]`);
  }

  cell(register, lane) {
    return this.row(register).locator(`[aria-colindex="${lane + 2}"]`);
  }

  /** The registers that are drawn, from the top. */
  names() {
    return this.frame.locator('.row .name').allTextContents();
  }

  /** The variables beside a register's name, or the place beside a stop's number. */
  caption(register) {
    return this.row(register).locator('.caption').textContent();
  }

  /** The text of the lanes that are drawn. */
  lanes(register) {
    return this.row(register).getByRole('gridcell').allTextContents();
  }

  /** The numbers of the drawn lanes that are `changed`, `inactive`, `on` or `off`. */
  marked(register, mark) {
    return this.row(register)
      .locator(`.cell.${mark}`)
      .evaluateAll((cells) => cells.map((cell) => Number(cell.ariaColIndex) - 2));
  }

  async setLane(register, lane, text) {
    await this.cell(register, lane).dblclick();
    await this.frame.locator('.cell-editor input').fill(text);
    await this.window.press('Enter');
  }

  status() {
    return this.frame.locator('.status').textContent();
  }
}
