// The graph, linked up from the data that html.go writes. Nothing here touches the document.

/**
 * @typedef {object} Data Modules, packages and steps are named by their places in these lists.
 * @property {string} name The workspace's directory.
 * @property {Package[]} packages
 * @property {{name: string, pkg: number, sources: string[], imports: RawImport[]}[]} modules
 * @property {RawStep[]} steps Empty before a build.
 * @property {number[]} path The steps of the critical path, first to last.
 *
 * @typedef {{name: string, language: string, dir: string}} Package
 *
 * @typedef {object} RawImport
 * @property {number} [to] The imported module, if the workspace has it.
 * @property {string} [name] Otherwise the name as written,
 * @property {string} [target] and the file or label that it stands for, if any.
 * @property {string} [file] Where it is written, unless that is the importer's first source.
 * @property {number} [line]
 * @property {boolean} [implied] No import declaration names it.
 *
 * @typedef {object} RawStep Times are in milliseconds.
 * @property {number} [module]
 * @property {string} [name] Set if it has no module.
 * @property {string} action
 * @property {boolean} passed
 * @property {number} ms
 * @property {number} start The earliest that it can start.
 * @property {number} slack How much later it can end without delaying the build.
 *
 * @typedef {RawStep & {owner?: Module}} Step
 * @typedef {{from: Module, to?: Module, raw: RawImport}} Import
 *
 * @typedef {object} Module
 * @property {string} name
 * @property {string} key Names it in the address, as two packages may use one name.
 * @property {string} text What a search looks in.
 * @property {Package} pkg
 * @property {string[]} sources
 * @property {Import[]} imports
 * @property {Import[]} importers
 * @property {Set<Module>} deps
 * @property {Set<Module>} users
 * @property {Step[]} steps
 * @property {number} [ms] Set if all its steps have passed.
 * @property {boolean} critical
 *
 * @typedef {object} Model
 * @property {string} name
 * @property {Package[]} packages
 * @property {Module[]} modules
 * @property {Step[]} steps
 * @property {Step[]} path
 */

/**
 * @param {Data} data
 * @returns {Model}
 */
function link(data) {
  const uses = new Map();
  for (const { name } of data.modules) uses.set(name, (uses.get(name) ?? 0) + 1);
  /** @type {Module[]} */
  const modules = data.modules.map(({ name, pkg, sources }) => ({
    name, sources, pkg: data.packages[pkg],
    key: uses.get(name) > 1 ? `${name}@${sources[0]}` : name,
    text: fold([name, ...sources].join("\n")),
    imports: [], importers: [], deps: new Set(), users: new Set(), steps: [], critical: false,
  }));
  modules.forEach((from, i) => {
    for (const raw of data.modules[i].imports) {
      const edge = { from, raw, to: raw.to === undefined ? undefined : modules[raw.to] };
      from.imports.push(edge);
      if (edge.to) {
        from.deps.add(edge.to);
        edge.to.users.add(from);
        edge.to.importers.push(edge);
      }
    }
  });
  const steps = data.steps.map((s) => ({ ...s, owner: s.module === undefined ? undefined : modules[s.module] }));
  for (const step of steps) step.owner?.steps.push(step);
  for (const m of modules) {
    if (m.steps.length > 0 && m.steps.every((s) => s.passed)) m.ms = totalTime(m.steps);
  }
  const path = data.path.map((i) => steps[i]);
  for (const { owner } of path) {
    if (owner) owner.critical = true;
  }
  return { name: data.name, packages: data.packages, modules, steps, path };
}

/** @param {string} text */
function fold(text) {
  return text.normalize().toLowerCase();
}

/** @param {{ms?: number}[]} things */
function totalTime(things) {
  return things.reduce((sum, { ms }) => sum + (ms ?? 0), 0);
}

/**
 * Returns the other modules that one reaches, however indirectly.
 * @param {Module} start
 * @param {"deps" | "users"} direction
 */
function reach(start, direction) {
  const seen = new Set([start]);
  for (const m of seen) m[direction].forEach((next) => seen.add(next));
  seen.delete(start);
  return [...seen];
}

/** @type {Record<string, (m: Module) => number>} */
const measures = {
  name: () => 0,
  time: (m) => m.ms ?? -1,
  importers: (m) => m.users.size,
  imports: (m) => m.deps.size,
};

/**
 * Sorts by a measure, the greatest first, and then by name.
 * @param {Iterable<Module>} modules
 * @param {(m: Module) => number} measure
 */
function ranked(modules, measure) {
  return [...modules].sort((a, b) => measure(b) - measure(a) || Number(a.key > b.key) - Number(a.key < b.key));
}

/**
 * Returns the modules whose name or files hold every word of a query.
 * In the order by name, those whose name ends in just what was typed come first.
 * @param {Module[]} modules
 * @param {string} query
 * @param {string} order A key of measures.
 */
function search(modules, query, order) {
  const whole = fold(query).trim();
  const words = whole.split(/\s+/);
  const found = modules.filter((m) => words.every((word) => m.text.includes(word)));
  if (order !== "name" || !whole) return ranked(found, measures[order]);
  const exact = new Set(found.filter((m) => `.${fold(m.name)}`.endsWith(`.${whole}`)));
  return ranked(found, (m) => Number(exact.has(m)));
}
