// Elements that the sections of the overview share.
import type { OverviewRequest } from '../../overview/messages';
import { button, type Child, h, icon } from '../shared/dom';

export type Send = (request: OverviewRequest) => void;

/** Spells out control and direction characters, which could make text from a core read as something else. */
export function visible(text: string): string {
  const spell = (character: string) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return text.replace(/(?!\n)[\p{Cc}\p{Bidi_Control}]/gu, spell);
}

export const fileName = (path: string) => path.replace(/^.*[/\\]/, '');

export const counted = (count: number, noun: string) =>
  `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;

/** A sentence that has code between backquotes. */
export function prose(text: string): Child[] {
  return text.split(/`([^`]+)`/).map((part, index) => (index % 2 ? h('span', { class: 'code' }, part) : part));
}

export function link(text: string, title: string, onClick: () => void): HTMLElement {
  return button({ class: 'link', title, 'aria-label': `${text}: ${title}` }, onClick, text);
}

/** `key` names it from one drawing to the next, so that it stays as the user left it. */
export function disclosure(key: string, open: boolean, summary: Child[], content: () => Child[]): HTMLElement {
  const details = h('details', { 'data-key': key }, h('summary', {}, icon('chevron-right'), ...summary));
  // A process can have thousands of different stacks, so each is drawn when it is first opened.
  const fill = () => details.childElementCount === 1 && details.append(h('div', { class: 'content' }, ...content()));
  details.addEventListener('toggle', fill);
  details.open = document.querySelector<HTMLDetailsElement>(`details[data-key="${key}"]`)?.open ?? open;
  if (details.open) fill();
  return details;
}

export function section(key: string, title: string, note: string, open: boolean, content: () => Child[]): HTMLElement {
  const summary = [h('h2', {}, title), h('span', { class: 'quiet' }, note)];
  return h('section', { id: key }, disclosure(key, open, summary, content));
}

export function notice(kind: 'warning' | 'info', ...children: Child[]): HTMLElement {
  return h('p', { class: `notice ${kind}` }, icon(kind), h('span', {}, ...children));
}

export function table(label: string, headings: string[], rows: HTMLElement[], headingsShown = true): HTMLElement {
  const cells = headings.map((text) => h('th', { scope: 'col' }, text));
  const head = h('thead', { class: headingsShown ? undefined : 'for-screen-readers' }, h('tr', {}, ...cells));
  return h('table', { 'aria-label': label }, head, h('tbody', {}, ...rows));
}

/** The first `most` of the items, and a link that draws as many more in its place. */
export function paged<T>(
  items: readonly T[],
  most: number,
  noun: string,
  draw: (item: T) => HTMLElement,
): HTMLElement[] {
  const rest = items.slice(most);
  const drawn = items.slice(0, most).map((item) => draw(item));
  if (rest.length === 0) return drawn;
  const more = link(`… ${counted(rest.length, `more ${noun}`)}`, 'Show more', () =>
    more.replaceWith(...paged(rest, most, noun, draw)),
  );
  more.classList.add('more');
  return [...drawn, more];
}

/** Opens the debugger in a thread: at `level`, or else in the program's own innermost frame. */
export function threadLink(text: string, threadId: number, send: Send, level?: number): HTMLElement {
  const frame = level === undefined ? '' : `frame ${level} of `;
  return link(text, `Show ${frame}thread ${threadId} in the debugger`, () =>
    send({ type: 'showFrame', threadId, level }),
  );
}
