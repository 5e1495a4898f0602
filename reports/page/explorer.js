// Steps through the events of the chosen years. Whatever a user named is only ever set as text, never as markup.
"use strict";

const ROWS = 200; // in the table at once
const LINKS = 100; // causes or effects listed at once

const byId = (id) => document.getElementById(id);
const counted = (number) => number.toLocaleString("en");

function make(tag, className, ...children) {
  const element = document.createElement(tag);
  element.className = className;
  element.append(...children);
  return element;
}

// The order of the fields is that of explorer_data, in years.py.
function unpack(data) {
  const text = (at) => data.texts[at];
  const known = new Map();
  const events = data.events.map(([id, time, amount, cause, effectCount, words, totals, details]) => {
    const [when, code, meaning, source, money, tags] = words.map(text);
    const event = {
      id, time, amount, effectCount, when, code, source, money, tags,
      name: meaning || code, totals: totals.map(text), details: details.map(text), cause: known.get(cause), effects: [],
    };
    event.cause?.effects.push(event);
    known.set(id, event);
    return event;
  });
  return { events, all: data.all, opening: data.opening.map(text), times: data.times, end: data.end };
}

const years = JSON.parse(byId("data").textContent).map(unpack);
const filters = ["code", "source", "least", "search"].map(byId);
let year; // the one on show
let shown; // its events that pass the filters
let current; // the event reached; undefined at the start
let firstRow;

function offer(select, choices) {
  const options = [...choices].sort((a, b) => a[1].localeCompare(b[1])).map(([value, label]) => new Option(label, value));
  select.replaceChildren(new Option("all", ""), ...options);
}

function chooseYear(number) {
  year = years[number];
  [...byId("tabs").children].forEach((tab, at) => tab.setAttribute("aria-pressed", at === number));
  byId("strip").querySelectorAll("img").forEach((image, at) => (image.hidden = at !== number));
  offer(byId("code"), new Map(year.events.map(({ code, name }) => [code, name === code ? code : `${name} (${code})`])));
  offer(byId("source"), new Map(year.events.map(({ source }) => [source, source])));
  byId("cut").hidden = year.events.length === year.all;
  byId("cut").textContent =
    `This page holds ${counted(year.events.length)} of these ${counted(year.all)} events: the chains with the ` +
    "largest amounts. The totals still count them all.";
  current = undefined;
  clearFilters();
}

function clearFilters() {
  for (const filter of filters) filter.value = "";
  applyFilters();
}

function applyFilters() {
  const [code, source, least, search] = filters.map((filter) => filter.value);
  const mentions = (event) =>
    [event.when, event.code, event.name, event.source, event.tags].join(" ").toLowerCase().includes(search.toLowerCase());
  shown = year.events.filter(
    (event) =>
      (!code || event.code === code) &&
      (!source || event.source === source) &&
      Math.abs(event.amount) >= Number(least) &&
      (!search || mentions(event)),
  );
  goTo(current);
}

const next = () => shown.find((event) => !current || event.id > current.id);
const previous = () => current && shown.findLast((event) => event.id < current.id);

function goTo(event) {
  current = event;
  const at = current ? shown.findLastIndex((each) => each.id <= current.id) : 0;
  showRows(Math.max(at - (at % ROWS), 0));
  showTotals();
  showDetail();
  showCursor();
  byId("step").disabled = byId("end").disabled = !next();
  byId("back").disabled = byId("restart").disabled = !current;
}

function causesOf(event) {
  const chain = [];
  for (let cause = event.cause; cause; cause = cause.cause) chain.push(cause);
  return chain;
}

// Everything that an event led to, each beneath its own cause, with its depth.
function effectsOf(event) {
  const found = [];
  const waiting = [[event, -1]];
  while (waiting.length) {
    const [each, depth] = waiting.pop();
    if (each !== event) found.push([each, depth]);
    for (let at = each.effects.length - 1; at >= 0; at--) waiting.push([each.effects[at], depth + 1]);
  }
  return found;
}

function showRows(first) {
  firstRow = first;
  const related = new Set(current && [...causesOf(current), ...effectsOf(current).map(([effect]) => effect)]);
  const rows = shown.slice(first, first + ROWS).map((event) => {
    const cells = [event.id, event.when, event.name, event.source, event.money, event.tags];
    const row = make("tr", "", ...cells.map((cell, at) => make("td", at === 0 || at === 4 ? "figure" : "", cell)));
    row.classList.toggle("current", event === current);
    row.classList.toggle("related", related.has(event));
    row.classList.toggle("ahead", !current || event.id > current.id);
    row.dataset.id = event.id;
    row.onclick = () => goTo(event);
    return row;
  });
  byId("events").replaceChildren(...rows);
  const paged = shown.length > ROWS;
  byId("count").textContent =
    `${counted(shown.length)} of ${counted(year.all)} events` +
    (paged ? `; rows ${counted(first + 1)} to ${counted(first + rows.length)}` : "");
  byId("earlier").hidden = byId("later").hidden = !paged;
  byId("earlier").disabled = first === 0;
  byId("later").disabled = first + ROWS >= shown.length;

  const list = byId("list");
  const row = list.querySelector(".current");
  const below = row ? row.offsetTop - list.scrollTop : 0;
  if (!row) list.scrollTop = 0;
  else if (below < row.offsetHeight || below > list.clientHeight - row.offsetHeight) {
    list.scrollTop = row.offsetTop - list.clientHeight / 2;
  }
}

function showTotals() {
  const totals = current ? current.totals : year.opening;
  const row = (label, figures) => make("tr", "", make("td", "", label), ...figures.map((x) => make("td", "figure", x)));
  byId("totals").replaceChildren(row("incurred", totals.slice(0, 3)), row("paid", totals.slice(3)));
}

function arithmetic(event) {
  const row = (className, name, value) => make("tr", className, make("td", "", name), make("td", "figure", value));
  const rows = [];
  for (let at = 0; at < event.details.length; at += 2) rows.push(row("", event.details[at], event.details[at + 1]));
  return make("table", "arithmetic", ...rows, row("outcome", event.name, event.money));
}

function links(className, events, leftOut, otherwise) {
  const list = make("div", className);
  for (const [event, depth] of events.slice(0, LINKS)) {
    const link = make("button", "", `#${event.id} ${event.name} ${event.money} from ${event.source}, ${event.when}`);
    link.style.marginLeft = `${Math.min(depth, 6)}em`;
    link.onclick = () => goTo(event);
    list.append(link);
  }
  const quiet = (words) => list.append(make("p", "quiet", words));
  if (events.length > LINKS) quiet(`and ${counted(events.length - LINKS)} more`);
  if (leftOut) quiet("Some are left out of this page.");
  else if (!events.length) quiet(otherwise);
  return list;
}

function showDetail() {
  if (!current) {
    const words = year.all ? "Step, or click an event to see its causes, effects and arithmetic." : "Nothing happened.";
    byId("detail").replaceChildren(make("p", "quiet", words));
    return;
  }
  const effects = effectsOf(current);
  const leftOut = [[current], ...effects].some(([event]) => event.effects.length < event.effectCount);
  byId("detail").replaceChildren(
    make("h3", "", `#${current.id} ${current.name} ${current.money}`),
    make("p", "quiet", [`${current.code} from ${current.source}`, current.when, current.tags].filter(Boolean).join(" · ")),
    ...(current.details.length ? [make("h4", "", "Arithmetic"), arithmetic(current)] : []),
    make("h4", "", "Because of"),
    links("causes", causesOf(current).map((cause) => [cause, 0]), false, "No earlier event: it is an original."),
    make("h4", "", "Led to"),
    links("effects", effects, leftOut, "Nothing further."),
  );
}

function showCursor() {
  const [left, right] = year.times;
  byId("cursor").hidden = !current || current.time > year.end;
  if (current) byId("cursor").style.left = `${(100 * (current.time - left)) / (right - left)}%`;
}

// The largest event within a few pixels of a click, or else the nearest.
function goToClick(click) {
  const box = byId("strip").getBoundingClientRect();
  const [left, right] = year.times;
  const pixels = (event) => Math.abs(box.left + (box.width * (event.time - left)) / (right - left) - click.clientX);
  const rank = (event) => (pixels(event) < 5 ? -Math.abs(event.amount) : pixels(event));
  if (shown.length) goTo(shown.reduce((best, event) => (rank(event) < rank(best) ? event : best)));
}

[...byId("tabs").children].forEach((tab, at) => (tab.onclick = () => chooseYear(at)));
for (const filter of filters) filter.oninput = applyFilters;
byId("clear").onclick = clearFilters;
byId("restart").onclick = () => goTo(undefined);
byId("back").onclick = () => goTo(previous());
byId("step").onclick = () => goTo(next());
byId("end").onclick = () => goTo(shown.at(-1));
byId("earlier").onclick = () => showRows(firstRow - ROWS);
byId("later").onclick = () => showRows(firstRow + ROWS);
byId("strip").onclick = goToClick;
document.onkeydown = (press) => {
  const button = { ArrowLeft: "back", ArrowRight: "step" }[press.key];
  if (button && !press.altKey && !press.metaKey && !filters.includes(press.target)) byId(button).click();
};
byId("explorer").hidden = false;
chooseYear(0);
