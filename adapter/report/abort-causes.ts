import { lastWordsOf } from '../values/languages';
import { abortMessage } from './abort-message';
import { currentException } from './cpp-exception';
import { contextOf, type Evidence, type Verdict } from './evidence';

const ASSERTION_HANDLER = /^(__assert(_fail|_perror_fail|2|_func)?|__GI___assert_fail|std::__glibcxx_assert_fail)\b/;
const THROWER =
  /^(__cxa_(re)?throw|__cxxabiv1::__cxa_(re)?throw|std::rethrow_exception|std::__throw_\w+|__gxx_personality_v0|_Unwind_(RaiseException|Resume)\w*)\b/;
const TERMINATOR = /^(std::terminate|__gnu_cxx::__verbose_terminate_handler|__clang_call_terminate)\b/;
const RUST_PANIC = /^(rust_panic|core::panicking::|std::panicking::(?!try|catch_unwind))/;
const GO_PANIC = /^runtime\.fatalpanic\b/;

export function abortCause(evidence: Evidence): Verdict {
  const { dump, frames } = evidence;
  const modules = [...new Set(frames.flatMap(({ module }) => module ?? []))];
  // A guess may have passed over the frames of a library that is missing.
  const names = frames.flatMap((frame) => [frame.name ?? '', (frame.isGuess && frame.calleeName()) || '']);
  const passes = (pattern: RegExp) => names.some((name) => pattern.test(name));

  const message = abortMessage(dump, modules);
  const condition = /Assertion [`'](.*)' failed\.$/s.exec(message ?? '')?.[1];
  if (condition) return { kind: 'assertion', what: `The assertion \`${condition}\` failed`, message };
  const words = lastWordsOf(frames, contextOf(evidence));
  if (words) {
    const what = `A ${words.language} ${words.kind} aborted the program`;
    return { kind: 'abort', what, detail: words.text, message: words.text, from: 0 };
  }
  if (passes(GO_PANIC)) return { kind: 'abort', what: 'A Go panic aborted the program', from: 0 };
  if (passes(ASSERTION_HANDLER)) return { kind: 'assertion', what: 'An assertion failed', message };
  if (message) return { kind: 'abort', what: 'The C library aborted the program', detail: message, message };

  // A missing C++ library leaves no frames of its own to go by.
  const exception = currentException(evidence, [
    ...new Set([...modules, ...dump.modules.all.filter(({ file }) => !file)]),
  ]);
  const facts = { exceptionType: exception?.type, message: exception?.message, detail: exception?.message };
  if (passes(THROWER) || (exception && passes(TERMINATOR))) {
    const what = `An uncaught C++ exception${exception ? ` of type ${exception.type}` : ''} ended the program`;
    return { kind: 'uncaught-exception', what, ...facts };
  }
  if (exception)
    return { kind: 'abort', what: `The program aborted during a C++ exception of type ${exception.type}`, ...facts };
  if (passes(TERMINATOR)) return { kind: 'abort', what: 'The program called std::terminate' };
  return { kind: 'abort', what: passes(RUST_PANIC) ? 'A Rust panic aborted the program' : 'The program aborted' };
}
