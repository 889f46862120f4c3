// What the views share. Text enters the document only through append, so a name is never read as markup.

/** @typedef {Node | string | false | undefined} Child */

/**
 * @template {Element} E
 * @param {E} element
 * @param {Record<string, string | number>} attributes
 * @param {Child[]} children
 */
function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  for (const child of children) {
    if (child) element.append(child);
  }
  return element;
}

/**
 * @param {string} tag A tag, then any classes after dots.
 * @param {Child[]} [children]
 * @param {Record<string, string | number>} [attributes]
 */
function el(tag, children = [], attributes = {}) {
  const [name, ...classes] = tag.split(".");
  const element = document.createElement(name);
  if (classes.length > 0) element.className = classes.join(" ");
  return fill(element, attributes, children);
}

/**
 * Makes a drawing that stretches to fill its box.
 * @param {number} width
 * @param {number} height
 * @param {Record<string, string>[]} paths The attributes of each path.
 */
function drawing(width, height, paths) {
  const space = "http://www.w3.org/2000/svg";
  return fill(
    document.createElementNS(space, "svg"),
    { viewBox: `0 0 ${width} ${height}`, preserveAspectRatio: "none", "aria-hidden": "true" },
    paths.map((attributes) => fill(document.createElementNS(space, "path"), attributes, [])),
  );
}

/** @param {number} n */
function number(n) {
  return String(n).replace(/\B(?=(\d{3})+$)/g, ",");
}

/**
 * @param {number} n
 * @param {string} noun
 */
function count(n, noun) {
  return `${number(n)} ${noun}${n === 1 ? "" : "s"}`;
}

/** @param {number | undefined} ms */
function duration(ms) {
  if (ms === undefined) return "–";
  if (ms < 1000) return `${Math.round(ms)} ms`;
  if (ms < 59950) return `${(ms / 1000).toFixed(ms < 9995 ? 2 : 1)} s`;
  const seconds = Math.round(ms / 1000);
  if (seconds < 3600) return `${Math.floor(seconds / 60)} min ${seconds % 60} s`;
  const minutes = Math.round(seconds / 60);
  return `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

/**
 * Shows a name that loses its start when room is short, as its end tells it from the others.
 * @param {string} name
 */
function shortenable(name) {
  const last = lastPart(name);
  const qualifier = name.slice(0, name.length - last.length);
  return el("span.name", [qualifier && el("span.qualifier", [el("bdi", [qualifier], { dir: "ltr" })]), el("span.last", [last])]);
}

/** @param {string} name */
function lastPart(name) {
  return name.slice(name.lastIndexOf(".") + 1) || name;
}

/**
 * @param {Module} m
 * @param {Child} [extra]
 */
function moduleLink(m, extra) {
  return el(m.critical ? "a.module.critical" : "a.module", [shortenable(m.name), extra], {
    href: `#${new URLSearchParams({ module: m.key })}`,
    title: `${m.name}\n${m.sources[0]}${m.critical ? "\non the critical path" : ""}`,
  });
}

/**
 * @param {string} id
 * @param {string} title
 * @param {Child[]} children
 */
function section(id, title, children) {
  return el("section", [el("h2", [title]), ...children], { id });
}

/** @param {[label: string, value: string, note: string][]} list */
function figures(list) {
  return el("dl.figures", list.map(([label, value, note]) =>
    el("div", [el("dt", [label]), el("dd.value", [value]), el("dd", [note])])));
}

/**
 * @param {[title: string, kind: string][]} columns The kind is the class of a column's cells.
 * @param {Child[][]} rows Cells beyond the columns are left out.
 */
function table(columns, rows) {
  return el("table", [
    el("thead", [el("tr", columns.map(([title, kind]) => el(`th.${kind}`, [title], { scope: "col" })))]),
    el("tbody", rows.map((row) => el("tr", columns.map(([, kind], i) => el(`td.${kind}`, [row[i]]))))),
  ]);
}

/**
 * @param {number} start
 * @param {number} length
 * @param {number} whole
 * @param {boolean} critical
 */
function bar(start, length, whole, critical) {
  const unit = 100 / (whole || 1);
  const style = `left:${(start * unit).toFixed(2)}%;width:${(length * unit).toFixed(2)}%`;
  return el("div.track", [el(critical ? "div.bar.critical" : "div.bar", [], { style })]);
}

/**
 * Draws steps, a row each, against the time of the whole build.
 * @param {Model} model
 * @param {Step[]} steps
 * @param {string} title
 * @param {(step: Step) => Child} label
 */
function timeline(model, steps, title, label) {
  const whole = totalTime(model.path);
  const critical = new Set(model.path);
  const result = table([[title, "label"], ["", "chart"], ["Time", "amount"]], steps.map((s) => [
    label(s), s.passed && bar(s.start, s.ms, whole, critical.has(s)), duration(s.passed ? s.ms : undefined),
  ]));
  result.querySelector("th.chart")?.append(el("div.axis", [0, whole / 2, whole].map((ms) => el("span", [ms ? duration(ms) : "0"]))));
  return result;
}

function timesAdvice() {
  return el("p.notice", [
    "No build times yet. For each module’s time and the critical path, run ", el("code", ["nyala build"]),
    ", then write this page again.",
  ]);
}

/**
 * Adds a last column for times, if there are any.
 * @param {Model} model
 * @param {[string, string][]} columns
 * @returns {[string, string][]}
 */
function withTime(model, columns) {
  return model.path.length > 0 ? [...columns, ["Time", "amount"]] : columns;
}
