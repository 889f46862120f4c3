// The view of one module.

// The drawing shows no more boxes on a side than this. The tables under it are complete.
const neighbourRows = 8;

/**
 * @param {Model} model
 * @param {Module} m
 * @returns {Child[]}
 */
function moduleView(model, m) {
  const { name, language } = m.pkg;
  return [
    el("a.back", ["← Overview"], { href: "#" }),
    el("h1", [m.name], { tabindex: -1 }),
    el("p.note", [el("code", [m.sources.join(", ")]), ` · ${language}${name ? ` package ${name}` : ""}`]),
    moduleFigures(model, m),
    m.deps.size + m.users.size > 0 && neighbourhood(m),
    m.steps.length > 0 && section("steps", "Place in the build", [
      timeline(model, [...m.steps].sort((a, b) => a.start - b.start), "Step", (s) => s.action),
    ]),
    importTable(model, "imports", "Imports", m.imports, (edge) => edge.to),
    importTable(model, "importers", "Importers", m.importers, (edge) => edge.from),
  ];
}

/**
 * @param {Model} model
 * @param {Module} m
 */
function moduleFigures(model, m) {
  /** @param {Module[]} all */
  const indirectly = (all) => {
    const work = totalTime(all);
    return `${number(all.length)} in all, direct or not${work > 0 ? `, taking ${duration(work)}` : ""}`;
  };
  const outside = new Set(m.imports.filter((edge) => !edge.to).map((edge) => edge.raw.name)).size;
  return figures([
    ["Time", duration(m.ms), timeNote(model, m)],
    [outside > 0 ? "Imports in the workspace" : "Imports", number(m.deps.size), indirectly(reach(m, "deps"))],
    ["Importers", number(m.users.size), indirectly(reach(m, "users"))],
  ]);
}

/**
 * @param {Model} model
 * @param {Module} m
 */
function timeNote(model, m) {
  if (model.path.length === 0) return "run nyala build, then write this page again";
  if (m.ms === undefined) return "a step has failed or has not run";
  if (m.critical) return "on the critical path";
  return `${duration(Math.min(...m.steps.map((s) => s.slack)))} more would put it on the critical path`;
}

/**
 * Draws a module between its imports and its importers.
 * @param {Module} m
 */
function neighbourhood(m) {
  const [imports, importers] = [m.deps, m.users].map(neighbourBoxes);
  const rows = Math.max(imports.length, importers.length);
  /**
   * @param {HTMLElement[]} boxes
   * @param {number} edge Where the boxes touch the drawing: 0 is its left, 1 its right.
   */
  const wires = (boxes, edge) => drawing(1, rows, boxes.map((box, i) => {
    const y = (rows - boxes.length) / 2 + i + 0.5;
    return {
      d: `M${edge} ${y}C.5 ${y} .5 ${rows / 2} ${1 - edge} ${rows / 2}`,
      class: m.critical && box.classList.contains("critical") ? "critical" : "",
    };
  }));
  const self = el(m.critical ? "span.module.critical" : "span.module", [shortenable(lastPart(m.name))], { title: m.name });
  return el("section", [
    el("span.caption.left", ["It imports"]), el("div.side.left", imports), wires(imports, 0),
    el("div.self", [self]), wires(importers, 1),
    el("span.caption.right", ["It is imported by"]), el("div.side.right", importers),
  ], { id: "neighbourhood", "aria-label": "Neighbourhood", style: `--rows:${rows}` });
}

/**
 * Puts first the modules that matter most: those on the critical path, then the slow, then the much imported.
 * @param {Set<Module>} modules
 */
function neighbourBoxes(modules) {
  if (modules.size === 0) return [el("span.more", ["no module of the workspace"])];
  const order = ranked(modules, measures.importers)
    .sort((a, b) => Number(b.critical) - Number(a.critical) || measures.time(b) - measures.time(a));
  const shown = order.slice(0, order.length > neighbourRows ? neighbourRows - 1 : neighbourRows);
  const boxes = shown.map((m) => moduleLink(m, m.ms !== undefined && el("span.amount", [duration(m.ms)])));
  if (shown.length < order.length) boxes.push(el("span.more", [`and ${number(order.length - shown.length)} more, listed below`]));
  return boxes;
}

/**
 * @param {Model} model
 * @param {string} id
 * @param {string} title
 * @param {Import[]} edges
 * @param {(edge: Import) => Module | undefined} other The end of an import that its row shows.
 */
function importTable(model, id, title, edges, other) {
  if (edges.length === 0) return section(id, title, [el("p.note", ["None."])]);
  const rows = edges.map((edge) => {
    const { name, target, file, line, implied } = edge.raw;
    const m = other(edge);
    const tag = el("span.tag", [implied ? "implied" : target ?? "external"]);
    return [
      m ? moduleLink(m, implied && tag) : el("span.module", [shortenable(name ?? ""), tag], { title: name ?? "" }),
      el("code", [(file ?? edge.from.sources[0]) + (line ? `:${line}` : "")]),
      m && duration(m.ms),
    ];
  });
  return section(id, title, [table(withTime(model, [["Module", "half"], ["Written at", "place"]]), rows)]);
}
