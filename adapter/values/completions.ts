import { UserError } from '../base/errors';
import type { Context } from './context';
import { innerValue } from './expression/access';
import { Expression } from './expression/expression';
import { memberNames } from './expression/member-lookup';
import { nearbyNames } from './expression/names';
import { rulesIn } from './languages';
import { referent } from './members';
import { bareRegisters, peripheralNames } from './peripherals/names';
import { dollarNames } from './registers';

const MAX_COMPLETIONS = 200;

export interface Completion {
  readonly label: string;
  readonly kind: 'variable' | 'field' | 'function' | 'class' | 'value' | 'module';
  /** The part of the text that the label replaces, from 0. */
  readonly start: number;
  readonly length: number;
}

const KINDS = {
  variable: 'variable',
  function: 'function',
  type: 'class',
  enumerator: 'value',
  namespace: 'module',
} as const;

type Suggestion = Pick<Completion, 'label' | 'kind'>;

/** What could finish the word that `text` ends with. Nothing is called or changed to find out. */
export async function completions(text: string, context: Context): Promise<Completion[]> {
  const word = trailingWord(text);
  const start = text.length - word.length;
  const selector = rulesIn(context).canExtend ? /(\.|->|%)\s*$/ : /(\.|->)\s*$/;
  const accessor = selector.exec(text.slice(0, start));
  let suggestions: Suggestion[];
  if (accessor)
    suggestions = await membersOf(
      lastOperand(text.slice(0, accessor.index), accessor[1] === '%'),
      accessor[1] === '->',
      context,
    );
  else if (word.startsWith('$'))
    suggestions = [...dollarNames(context), ...peripheralNames(context)].map((name) => ({
      label: `$${name}`,
      kind: 'variable',
    }));
  else suggestions = namesStartingWith(word, context);
  const distinct = new Map(suggestions.filter(({ label }) => label.startsWith(word)).map((item) => [item.label, item]));
  return [...distinct.values()].slice(0, MAX_COMPLETIONS).map((item) => ({ ...item, start, length: word.length }));
}

function namesStartingWith(word: string, context: Context): Suggestion[] {
  const { debuggee, frame } = context;
  const everywhere = word ? debuggee.modules.names.startingWith(word, MAX_COMPLETIONS, frame?.scope.die) : [];
  return [
    ...nearbyNames(context).map((label) => ({ label, kind: 'variable' as const })),
    ...bareRegisters(context).map(({ name }) => ({ label: name, kind: 'variable' as const })),
    ...everywhere.map(({ name, kind }) => ({ label: name, kind: KINDS[kind] })),
  ];
}

function trailingWord(text: string): string {
  let start = text.length;
  while (start > 0 && /[\w$:]/.test(text[start - 1])) start--;
  // A lone colon belongs to `?:`.
  return text.slice(start).replace(/^.*(?<!:):(?!:)(?=.)/, '');
}

/** The postfix expression that `text` ends with, such as `list[i + 1]->next`. */
function lastOperand(text: string, isFortran: boolean): string {
  let start = text.length;
  for (let depth = 0; start > 0; start--) {
    const character = text[start - 1];
    if (text.endsWith('->', start)) start--;
    else if (')]'.includes(character)) depth++;
    else if ('(['.includes(character) && depth > 0) depth--;
    else if (depth === 0 && !/[\w$.:#]/.test(character) && !(isFortran && character === '%')) break;
  }
  return text.slice(start);
}

async function membersOf(operand: string, arrow: boolean, context: Context): Promise<Suggestion[]> {
  try {
    const { value } = await new Expression(operand).evaluate({ ...context, callFunction: undefined, readOnly: true });
    const outer = referent(value);
    const object = (arrow || outer.type.kind === 'pointer' ? innerValue(outer) : undefined) ?? outer;
    return memberNames(object).map((label) => ({ label, kind: 'field' }));
  } catch (error) {
    if (error instanceof UserError) return [];
    throw error;
  }
}
