// An expression in a Fortran frame is Fortran's. What is not, and is sound in C, keeps C's meaning.
import type { Context } from '../../context';
import { Path } from '../../display/path';
import { parse } from '../../expression/parser';
import { ExpressionError } from '../../expression/syntax';
import { isTypeName } from '../../names/types';
import type { Evaluated } from '../language';
import { FortranEvaluator } from './evaluator';
import { type Node, parseFortran } from './parser';

const TIGHT_KINDS: readonly Node['kind'][] = ['name', 'dollar', 'component', 'index', 'apply'];

function isC(text: string, context: Context): boolean {
  try {
    parse(text, (name) => isTypeName(name, context));
    return true;
  } catch (error) {
    if (error instanceof ExpressionError) return false;
    throw error;
  }
}

export async function evaluateFortran(text: string, context: Context): Promise<Evaluated | undefined> {
  let evaluator: FortranEvaluator | undefined;
  try {
    const { node, format } = parseFortran(text);
    evaluator = new FortranEvaluator(text, context);
    const path = new Path(text.slice(node.start, node.end), TIGHT_KINDS.includes(node.kind));
    return { value: await evaluator.value(node), format, path };
  } catch (error) {
    if (error instanceof ExpressionError && (evaluator?.mayBeC ?? true) && isC(text, context)) return undefined;
    throw error;
  }
}
