// C++ lambdas. GCC describes each capture as a variable, and Clang only as a member of what it calls `this`.
import { DW_TAG } from '../dwarf/constants';
import type { Die } from '../dwarf/die';

/** GCC's name for the argument that points to the captures. */
export const CLOSURE = '__closure';

/** The class of the lambda whose body a function is, as Clang describes it. */
export function clangClosureOf(code: Die | undefined): Die | undefined {
  if (!code?.name?.startsWith('operator()')) return undefined;
  const owner = code.declaration.parent?.declaration;
  return owner?.tag === DW_TAG.class_type && owner.name === undefined ? owner : undefined;
}

export function capturesOf(closure: Die): Die[] {
  return closure.children().filter((child) => child.tag === DW_TAG.member && child.name);
}
