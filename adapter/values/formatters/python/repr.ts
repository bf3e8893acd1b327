// An object on one line, as `repr` gives it where that needs no code of the program's to run.
import { UserError } from '../../../base/errors';
import { hex, printable } from '../../../base/text';
import { UnknownError } from '../../../base/unknown';
import { Corrupt, type Room } from '../contents';
import { elementsOf, entriesOf, type Items, namespaceAt, attributesOf } from './containers';
import type { Interpreter } from './interpreter';
import { complexLiteral, floatLiteral, stringLiteral } from './literals';
import {
  charactersOf,
  codesOf,
  doubleAt,
  hasFlag,
  integerOf,
  nameOfType,
  objectAt,
  objectIn,
  type PythonObject,
  textOf,
  TYPE_FLAG,
} from './objects';

const MAX_NESTING = 20;
const MIN_NESTED_STRING = 24;
const ROW: Room = { width: 120, string: 1024 };

const CYCLES: Partial<Record<string, string>> = { list: '[...]', tuple: '(...)', dict: '{...}' };
/** The kinds whose text does not name the type, so that a subclass has to. */
const LITERAL_KINDS = /^(int|float|complex|str|bytes|bytearray|tuple|list|dict)$/;

export function repr(python: Interpreter, address: bigint, room = ROW): string {
  return new Repr(python, room).at(address);
}

function problemText(error: unknown): string {
  if (error instanceof UnknownError) return error.message;
  if (!(error instanceof UserError)) throw error;
  return printable(error instanceof Corrupt ? `<invalid: ${error.message}>` : `<${error.message.replace(/\.$/, '')}>`);
}

function qualifiedTypeName(python: Interpreter, type: bigint): string {
  const plain = nameOfType(python, type);
  if (!hasFlag(python, type, TYPE_FLAG.heapType)) return plain;
  const found = namespaceAt(python, python.get(type, 'PyTypeObject.tp_dict')).get('__module__');
  const module = found === undefined ? undefined : objectAt(python, found);
  if (module?.kind !== 'str' || textOf(module) === 'builtins') return plain;
  return `${textOf(module)}.${textOf(objectAt(python, python.get(type, 'PyHeapTypeObject.ht_qualname')))}`;
}

class Repr {
  private left: number;
  private readonly open: bigint[] = [];

  constructor(
    private readonly python: Interpreter,
    private readonly room: Room,
  ) {
    this.left = room.width;
  }

  at(address: bigint): string {
    if (address === 0n) return '<NULL>';
    if (this.open.length === MAX_NESTING) return '…';
    const before = this.left;
    const isOpen = this.open.includes(address);
    this.open.push(address);
    let text;
    try {
      const object = objectAt(this.python, address);
      text = isOpen ? (CYCLES[object.kind] ?? '...') : this.object(object);
    } catch (error) {
      text = problemText(error);
    }
    this.open.pop();
    this.left = before - text.length;
    return text;
  }

  private object(object: PythonObject): string {
    const { python, address, kind } = object;
    const typeName = printable(object.typeName);
    if (python.has('PyObject.ob_refcnt') && python.get(address, 'PyObject.ob_refcnt') === 0n)
      return `<freed ${typeName} object at ${hex(address)}>`;
    const text = this.literal(object) ?? this.container(object) ?? printable(this.description(object));
    if (typeName === kind || !LITERAL_KINDS.test(kind)) return text;
    // It keeps its order in a list of its own.
    const caveat = typeName === 'collections.OrderedDict' ? ' <order unknown>' : '';
    return `${typeName}(${text})${caveat}`;
  }

  private literal(object: PythonObject): string | undefined {
    const { python, address } = object;
    switch (object.kind) {
      case 'NoneType':
        return 'None';
      case 'NotImplementedType':
        return 'NotImplemented';
      case 'ellipsis':
        return 'Ellipsis';
      case 'bool':
        return integerOf(object) === 0n ? 'False' : 'True';
      case 'int':
        return String(integerOf(object));
      case 'float':
        return floatLiteral(doubleAt(python, python.addressOf(address, 'PyFloatObject.ob_fval')));
      case 'complex': {
        const parts = python.addressOf(address, 'PyComplexObject.cval');
        return complexLiteral(doubleAt(python, parts), doubleAt(python, parts + 8n));
      }
      case 'str':
      case 'bytes':
        return this.string(object);
      case 'bytearray':
        return `bytearray(${this.string(object)})`;
      default:
        return undefined;
    }
  }

  private string(object: PythonObject): string {
    const limit = this.open.length === 1 ? this.room.string : Math.max(MIN_NESTED_STRING, this.left);
    const text = stringLiteral(codesOf(object, limit), object.kind !== 'str');
    return charactersOf(object).count > limit ? `${text}…` : text;
  }

  private listed<T>({ count, at }: Items<T>, show: (item: T) => string): string {
    const texts: string[] = [];
    while (texts.length < count && this.left > 0) {
      this.left -= 2;
      texts.push(show(at(texts.length)));
    }
    return [...texts, ...(texts.length < count ? ['…'] : [])].join(', ');
  }

  private container(object: PythonObject): string | undefined {
    const { python, address } = object;
    const typeName = printable(object.typeName);
    const elements = (holder = object) => this.listed(elementsOf(holder), (element) => this.at(element));
    const member = (path: string) => this.at(python.get(address, path));
    switch (object.kind) {
      case 'list':
        return `[${elements()}]`;
      case 'tuple':
        return `(${elements()}${python.count(address) === 1 ? ',' : ''})`;
      case 'set':
      case 'frozenset':
        if (elementsOf(object).count === 0) return `${typeName}()`;
        return typeName === 'set' ? `{${elements()}}` : `${typeName}({${elements()}})`;
      case 'dict':
        return `{${this.listed(entriesOf(object), ({ key, value }) => `${this.at(key)}: ${this.at(value)}`)}}`;
      case 'range': {
        const bounds = attributesOf(object);
        const [start, stop, step] = ['start', 'stop', 'step'].map((name) => this.at(bounds.get(name) ?? 0n));
        return `range(${start}, ${stop}${step === '1' ? '' : `, ${step}`})`;
      }
      case 'BaseException': {
        const args = objectIn(object, 'PyBaseExceptionObject.args');
        return `${typeName.replace(/.*\./, '')}(${args.kind === 'tuple' ? elements(args) : ''})`;
      }
      case 'method': {
        const callable = objectIn(object, 'PyMethodObject.im_func');
        const name = callable.kind === 'function' ? textOf(objectIn(callable, 'PyFunctionObject.func_qualname')) : '?';
        return `<bound method ${printable(name)} of ${member('PyMethodObject.im_self')}>`;
      }
      default:
        return undefined;
    }
  }

  private description(object: PythonObject): string {
    const { python, address } = object;
    const text = (path: string) => textOf(objectIn(object, path));
    const place = `at ${hex(address)}`;
    switch (object.kind) {
      case 'type':
        return `<class '${qualifiedTypeName(python, address)}'>`;
      case 'function':
        return `<function ${text('PyFunctionObject.func_qualname')} ${place}>`;
      case 'code': {
        const line = python.signed(address, 'PyCodeObject.co_firstlineno');
        const file = text('PyCodeObject.co_filename');
        return `<code object ${text('PyCodeObject.co_name')} ${place}, file "${file}", line ${line}>`;
      }
      case 'module': {
        const names = attributesOf(object);
        const [name, file] = ['__name__', '__file__'].map((key) => names.get(key));
        return `<module ${name ? this.at(name) : "'?'"}${file ? ` from ${this.at(file)}` : ''}>`;
      }
      case 'builtin_function_or_method': {
        const name = python.cString(python.word(python.get(address, 'PyCFunctionObject.m_ml')));
        const self = python.get(address, 'PyCFunctionObject.m_self');
        const owner = self === 0n ? undefined : objectAt(python, self);
        if (!owner || owner.kind === 'module') return `<built-in function ${name}>`;
        return `<built-in method ${name} of ${owner.typeName} object at ${hex(self)}>`;
      }
      case 'cell': {
        const held = python.get(address, 'PyCellObject.ob_ref');
        if (held === 0n) return `<cell ${place}: empty>`;
        return `<cell ${place}: ${objectAt(python, held).typeName} object at ${hex(held)}>`;
      }
      default:
        return `<${qualifiedTypeName(python, object.type)} object ${place}>`;
    }
  }
}
