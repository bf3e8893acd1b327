"""Writes what Python says of each thread's stack and of some values to argv[1], and aborts."""
import collections, json, os, sys, threading, traceback

LIMIT = 77


class Order:
    UNIT = 'kg'

    def __init__(self, number, then=None):
        self.number, self.items = number, ['tea']
        if then: then()

    def total(self): pass


class Slotted:
    __slots__ = ('left', 'right')


class Name(str): pass


def describe(frame):
    return [[entry.name, entry.filename, entry.lineno] for entry in reversed(traceback.extract_stack(frame))]


EXPRESSIONS = '''LIMIT; None; (long) + (digit); negative * 2 + LIMIT; negative / 2; negative // 2; negative % 3; 7.5 % -2
-2 ** 2; 2 ** -1; wide * wide; huge >> 200 & 0xff; ~zero | 1 << 70; 1_0 + 0b11 + 1e3; yes + yes; floats[2] // 0.01
tags['kind'][-1]; tags["k"] * 2; tags[7]; many[4999]; latin[3]; astral[0]; data[2]; latin + '\\x21\\n'; len(astral); len(holes)
order.items[0]; order.number + other.number + slotted.left; module.__name__; order.__class__; order.UNIT; error.args
negative < zero <= 0 < digit; latin == 'caf\\xe9'; none is None; order is not None; none == 0; floats[9] == floats[9]
'kind' in tags; 2 not in sets[1]; 'af' in latin; empty or tuples; not many; zero and gone; latin > empty'''


def write(values):
    frames = dict(sys._current_frames())
    frames[threading.get_ident()] = sys._getframe(1)
    with open(sys.argv[1], 'w') as file:
        json.dump({'stacks': [describe(frame) for frame in frames.values()],
                   'results': {text.strip(): repr(eval(text.strip(), globals(), values))
                               for text in EXPRESSIONS.replace('\n', ';').split(';')},
                   'values': {name: repr(value) for name, value in values.items()}}, file)


def shown(captured):
    none, yes, no, dots, unimplemented = None, True, False, ..., NotImplemented
    zero, negative, wide, huge, long, digit = 0, -5, 2 ** 62 + 1, -(7 ** 90), 3, 4
    floats = [1.0, -0.0, 0.1, 1e16, 1.5e-5, 1e-4, 1e15, 1e300, float('inf'), float('nan')]
    complexes = (2j, 1 - 2.5j, complex(-0.0, 1e20))
    empty, quotes, both, controls = '', "it's", '\'"\\', 'a\n\t\0\x7f\x80\xa0\xad'
    latin, greek, astral, lone = 'caf\xe9', '\u03b1\u202e\u03b2', '\U0001f600!', '\ud800'
    data, mutable, no_bytes = b'\x00a\xff"', bytearray(b'abc'), bytearray()
    tuples = ((), (1,), (1, 'two'))
    tags = {'kind': ['elf', 64], 7: None, (1, 2): {}, 'k': 1.5}
    holes = {str(key): key for key in range(400)}
    for key in range(397): del holes[str(key)]
    sets = [set(), {1, 2, 3, 40}, frozenset(), frozenset(['a'])]
    sets[1].remove(2)
    cycle = [1]
    cycle.append({'self': cycle})
    ranges = [range(3), range(9, 0, -2)]
    order, other, slotted = Order(12), Order.__new__(Order), Slotted()
    other.items, other.number = [], 13
    split = other.__dict__
    slotted.left = 5
    classes = [int, Order, collections.OrderedDict]
    function, method, builtin, bound, code = describe, order.total, len, tags.get, describe.__code__
    module, error = json, KeyError('k', 2)
    name = Name('bob')
    many = list(range(5000))
    closure = lambda: (captured, zero)
    gone = 1
    del gone
    write(locals()); os.abort()


def generate():
    yield shown('held')


def descend(depth):
    if depth == 0:
        return next(generate())
    # Through C on odd levels.
    return list(map(descend, [depth - 1])) if depth % 2 else descend(
        depth - 1)


def wait(lane, ready, lock):
    ready.release(); lock.acquire()


def start(lane):
    ready, lock = threading.Lock(), threading.Lock()
    ready.acquire(); lock.acquire()
    threading.Thread(target=wait, args=(lane, ready, lock), daemon=True).start()
    ready.acquire()


def build(then):
    return Order(1, then)


start(63)
# Enough calls for the interpreter to specialise them.
for _ in range(100): build(None)
build(lambda: descend(4))
