// Which of the two C++ libraries a type is from.
import { lazy } from '../../base/lazy';
import { className } from '../types/completion';
import { withoutArguments } from './class-names';
import { chronoFormatters } from './cpp-chrono';
import { erasedFormatters } from './cpp-erased';
import { utilityFormatters } from './cpp-utilities';
import type { Formatter, FormatterFinder } from './reader';

const GNU_NAMESPACE = /^__(cxx11|cxx1998|debug|detail|exception_ptr|n4861|7|8)$/;

const table = (formatters: () => Record<string, Formatter>) =>
  lazy(
    () => new Map(Object.entries({ ...formatters(), ...utilityFormatters, ...chronoFormatters, ...erasedFormatters })),
  );

export function cppLibrary(): FormatterFinder {
  const libcxx = table(() => (require('./libcxx') as typeof import('./libcxx')).libcxxFormatters());
  const libstdcxx = table(() => (require('./libstdcxx') as typeof import('./libstdcxx')).libstdcxxFormatters());
  return (type) => {
    const [, ...scopes] = withoutArguments(className(type)).split('::');
    const own = scopes.pop() ?? '';
    const name = [...scopes.filter((scope) => !scope.startsWith('__')), own].join('::');
    // Whoever builds libc++ chooses its namespace.
    const isLlvm = scopes.at(0)?.startsWith('__') && !GNU_NAMESPACE.test(scopes[0]);
    return (isLlvm ? libcxx : libstdcxx)().get(name);
  };
}
