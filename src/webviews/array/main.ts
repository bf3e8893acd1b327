import type { ArrayContent, ArrayMessages } from '../../arrays/messages';
import { h } from '../shared/dom';
import { connect } from '../shared/host';
import { ArrayView } from './array-view';
import { Requests } from './requests';
import { rankOf } from './slice';
import './style.css';
import { parseLengths, sizeText } from './subscripts';
import { labelled } from './toolbar';

const host = connect<ArrayMessages>(receive);
const requests = new Requests((message) => host.postMessage(message));
let view: ArrayView | undefined;

const title = h('span', { class: 'title code' });
const about = h('span', { class: 'about quiet' });
const lengthsInput = h('input', { class: 'lengths', placeholder: 'n, or rows, columns', spellcheck: false });
const lengthsField = labelled('Length', lengthsInput);
const notice = h('p', { class: 'notice quiet', role: 'status' });
const body = h('div', { class: 'array' });

lengthsInput.addEventListener('change', () =>
  host.postMessage({ type: 'lengths', lengths: parseLengths(lengthsInput.value) }),
);

/** An expression that subscripts can follow. */
const asOperand = (expression: string) =>
  /^[\w$](\w|::|->|[.%]|\[\w+\])*$/.test(expression) ? expression : `(${expression})`;

function noticeFor(content: ArrayContent): string {
  if (content.type === 'notice') return content.text;
  return content.array.shape
    ? ''
    : 'Type how many elements there are, as a number or an expression. Two lengths make a matrix.';
}

function show(content: ArrayContent): void {
  const { expression, lengths } = content;
  const array = content.type === 'array' ? content.array : undefined;
  const shape = array?.shape;
  title.textContent = expression;
  about.textContent = shape
    ? `${sizeText(shape)} ${shape.isComplex ? 'complex ' : ''}${array.elementType}`
    : (array?.type ?? '');
  about.title = array?.type ?? '';
  notice.textContent = noticeFor(content);
  lengthsField.hidden = lengths.length === 0 && (!array || (shape !== undefined && rankOf(shape) > 1));
  if (document.activeElement !== lengthsInput) lengthsInput.value = lengths.join(', ');
  if (array && !shape) lengthsInput.focus();

  if (view && JSON.stringify(view.shape) === JSON.stringify(shape)) return view.readAgain();
  view =
    shape && new ArrayView(asOperand(expression), shape, requests, (text) => host.postMessage({ type: 'copy', text }));
  body.replaceChildren(...(view?.elements ?? []));
  view?.start();
}

function receive(message: ArrayMessages['incoming']): void {
  if (message.type === 'answer') return requests.receive(message);
  requests.forget();
  document.body.classList.toggle('running', message.type === 'running');
  body.inert = message.type === 'running';
  if (message.type !== 'running') show(message);
}

lengthsField.hidden = true;
document.body.append(h('div', { class: 'toolbar heading' }, title, about, lengthsField), notice, body);
host.postMessage({ type: 'ready' });
