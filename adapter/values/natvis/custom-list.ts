// `CustomListItems`: a small program of variables, loops and conditions, whose `Item`s are the rows.
import { UserError } from '../../base/errors';
import type { Element } from '../../binary/xml';
import { scalar } from '../expression/conversions';
import type { Children } from '../formatters/contents';
import { type Reached, walkedItems } from './collections';
import { childrenNamed } from './entries';
import { within } from './failures';
import type { Scope } from './scope';
import { splitAtCommas } from './specifiers';

/** Elements that are read before the program runs. */
const DECLARATIONS = ['Variable', 'Size', 'Skip'];

/** Returns whether a `Break` ended it. */
function* run(scope: Scope, { children }: Element): Generator<Reached, boolean> {
  let isBranchTaken = false;
  for (const source of children) {
    const { name } = source;
    if (name === 'If') isBranchTaken = false;
    const isBranch = name === 'If' || name === 'Elseif' || name === 'ElseIf' || name === 'Else';
    if (DECLARATIONS.includes(name) || (isBranch && isBranchTaken)) continue;
    const applies = () => scope.ifApplies(source, () => true);
    if (name === 'Loop') {
      while (applies() && !(yield* run(scope, source)));
    } else if (!applies()) continue;
    else if (name === 'Break') return true;
    else if (name === 'Item') yield { scope: scope.with(), source };
    else if (name === 'Exec') splitAtCommas(source.text).forEach((text) => scope.value(source, text));
    else if (isBranch) {
      isBranchTaken = true;
      if (yield* run(scope, source)) return true;
    } else within(source, () => unknownStatement(name));
  }
  return false;
}

function unknownStatement(name: string): never {
  throw new UserError(`CustomListItems has no element ${name}.`);
}

export function customListItems(outer: Scope, parent: Element): Children {
  let scope = outer.with();
  for (const source of childrenNamed(parent, 'Variable')) {
    const { Name = '', InitialValue = '' } = source.attributes;
    const value = scope.value(source, InitialValue);
    scope = scope.with({ [Name]: value.type.kind === 'array' ? within(source, () => scalar(value)) : value });
  }
  return walkedItems(scope, parent, run(scope, parent));
}
