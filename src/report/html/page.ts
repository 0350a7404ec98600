/// <reference lib="dom" />
// Runs in the report's page. All text goes in as text, never as markup.
import type { Bar, PageData, Row } from './data.js';

const PAGE_SIZE = 200;
const OPEN_AT_FIRST = 5;
const MARKS = { passed: '✓', failed: '✗', skipped: '○' };
const ORDER = ['failed', 'skipped', 'passed'];

const find = <Found extends HTMLElement>(selector: string) => document.querySelector(selector) as Found;

function make(tag: string, className: string, ...content: (Node | string)[]): HTMLElement {
  const element = document.createElement(tag);
  element.className = className;
  element.append(...content);
  return element;
}

function explanationOf({ explanation = '', request, reply }: Row): HTMLElement[] {
  const lines = explanation
    .split('\n')
    .map((line) => make('span', { '- ': 'expected', '+ ': 'received' }[line.slice(0, 2)] ?? '', `${line}\n`));
  const wire = Object.entries({ Request: request, Reply: reply }).flatMap(([title, json]) =>
    json ? make('details', '', make('summary', '', title), make('pre', '', json)) : [],
  );
  return [make('pre', '', ...lines), make('div', 'wire', ...wire)];
}

function renderRow(row: Row, index: number): HTMLElement {
  const mark = make('span', `mark ${row.status}`, MARKS[row.status]);
  mark.setAttribute('role', 'img');
  mark.setAttribute('aria-label', row.status);
  const cells = [
    mark,
    make('span', 'name', make('span', 'muted', `${row.suite} › `), row.name),
    make('span', 'muted note', row.note ?? ''),
    make('span', 'time', row.time),
  ];
  if (row.status !== 'failed') return make('li', '', make('div', 'row', ...cells));
  const details = make('details', '', make('summary', 'row', ...cells), ...explanationOf(row));
  details.toggleAttribute('open', index < OPEN_AT_FIRST && !row.isRepeat);
  return make('li', '', details);
}

function renderChart(bars: Bar[]): void {
  const scale = (ms: number) => Math.log1p(ms * 10);
  const widest = Math.max(...bars.map(({ ms, budgetMs = 0 }) => scale(Math.max(ms, budgetMs)))) * 1.04 || 1;
  for (const { label, ms, budgetMs, isOver, text } of bars) {
    const [bar, budget] = [make('div', isOver ? 'bar over' : 'bar'), make('div', 'budget')];
    bar.style.width = `${(100 * scale(ms)) / widest}%`;
    budget.style.left = `${(100 * scale(budgetMs ?? 0)) / widest}%`;
    const track = make('div', 'track', bar, ...(budgetMs === undefined ? [] : [budget]));
    find('#chart').append(make('span', 'name', label), track, make('span', isOver ? 'failed' : 'muted', text));
  }
  find('#latency').hidden = bars.length === 0;
}

const { rows, bars }: PageData = JSON.parse(find('#data').textContent ?? '');
const search = find<HTMLInputElement>('input');
const filters = Array.from(document.querySelectorAll<HTMLButtonElement>('#controls button'));
const list = find('#rows');
let status = 'all';
let matching: Row[] = [];

function showMore(): void {
  const shown = list.childElementCount;
  list.append(...matching.slice(shown, shown + PAGE_SIZE).map((row, index) => renderRow(row, shown + index)));
  find('#count').textContent = `${list.childElementCount} of ${matching.length} shown`;
  find('#more').hidden = list.childElementCount === matching.length;
}

function refresh(): void {
  const words = search.value.toLowerCase();
  const has = (row: Row) =>
    [row.name, row.suite, row.note, row.explanation].some((text) => text?.toLowerCase().includes(words));
  matching = rows.filter((row) => (status === 'all' || row.status === status) && has(row));
  list.replaceChildren();
  showMore();
}

for (const filter of filters) {
  filter.addEventListener('click', () => {
    status = filter.value;
    for (const each of filters) each.setAttribute('aria-pressed', String(each === filter));
    refresh();
  });
}
search.addEventListener('input', refresh);
find('#more').addEventListener('click', showMore);
document.addEventListener('keydown', (event) => {
  if (event.key !== '/' || event.target === search) return;
  event.preventDefault();
  search.focus();
});

rows.sort((a, b) => ORDER.indexOf(a.status) - ORDER.indexOf(b.status) || Number(!!a.isRepeat) - Number(!!b.isRepeat));
refresh();
renderChart(bars);
