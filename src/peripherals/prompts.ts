import * as vscode from 'vscode';
import type { PeripheralRow } from '../../adapter/dap/messages';
import type { Session } from '../debug/session';
import { inert } from '../notifications';

/** The text of an expression, or nothing if the user cancels. */
export async function askForValue({
  expression,
  value,
  facts,
  choices = [],
}: PeripheralRow): Promise<string | undefined> {
  const title = `Set ${expression}`;
  if (choices.length > 0) {
    const named = choices.map(({ name, value, description }) => ({
      label: name,
      description: value,
      detail: description,
      value,
    }));
    const other = { label: 'Another value…', value: undefined };
    const choice = await vscode.window.showQuickPick([...named, other], { title, matchOnDescription: true });
    if (choice !== other) return choice?.value;
  }
  const prompt = inert(`A number or an expression (${facts.join(', ')}).`);
  return vscode.window.showInputBox({ title, prompt, value: value?.split(' ')[0] });
}

/** The path of the register that the user chooses. */
export async function askForRegister(session: Session): Promise<readonly string[] | undefined> {
  const items = session
    .request('corescope/peripheralNames', {})
    .then(({ registers }) =>
      registers.map(({ path, expression, description }) => ({ label: expression.slice(1), description, path })),
    );
  const choice = await vscode.window.showQuickPick(items, {
    title: 'Go to Peripheral Register',
    matchOnDescription: true,
  });
  return choice?.path;
}
