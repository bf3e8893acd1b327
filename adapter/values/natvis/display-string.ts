// Text with expressions in braces, as in `DisplayString` and in the names of items.
import { UserError } from '../../base/errors';
import { printable } from '../../base/text';
import type { Element } from '../../binary/xml';
import { problemText, summariseBriefly } from '../display/summary';
import type { Show } from '../formatters/contents';
import { deferringFaults, within } from './failures';
import type { Scope } from './scope';
import { type Presented, presented } from './specifiers';

const PART = /\{\{|\}\}|\{((?:"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|[^{}"'])*)\}|[^{}]+|[{}]/g;
const MAX_DISPLAY_LENGTH = 8192;

function partText(part: () => Presented, show: Show, isWhole: boolean): string {
  try {
    const { value, format } = part();
    return format ? summariseBriefly(value, format) : show(() => value, isWhole);
  } catch (error) {
    return problemText(error);
  }
}

/** The expressions are evaluated now, and their values are shown later. */
export function displayString(scope: Scope, source: Element, template = source.text): (show: Show) => string {
  const parts = [...template.trim().matchAll(PART)].map(([whole, expression]) => {
    if (whole === '{') within(source, unclosed);
    if (/^\{\{|^\}/.test(whole)) return whole[0];
    if (!whole.startsWith('{')) return printable(whole.replace(/\s+/g, (space) => (/[^ ]/.test(space) ? ' ' : space)));
    return deferringFaults(() => presented(scope, source, expression));
  });
  return (show) =>
    scope.host.budget.nested(() => {
      let text = '';
      for (const part of parts) {
        if (text.length > MAX_DISPLAY_LENGTH) return `${text.slice(0, MAX_DISPLAY_LENGTH)}…`;
        text += typeof part === 'string' ? part : partText(part, show, parts.length === 1);
      }
      return text;
    });
}

function unclosed(): never {
  throw new UserError('A "{" is never closed. Write "{{" for the character.');
}

/** An element's `Name`, if it has one. */
export function nameOf(scope: Scope, source: Element): string | undefined {
  const template = source.attributes.Name;
  if (template === undefined) return undefined;
  return displayString(scope, source, template)((value) => summariseBriefly(value(), {}));
}
