// The list of modules, the keys, and the address, whose fragment holds the state: #module=NAME&q=WORDS&sort=ORDER.

// The list grows by this many rows at a time, which keeps typing quick in a workspace of any size.
const listRows = 200;

/** @param {string} id */
function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

const workspace = link(JSON.parse(byId("data").textContent ?? ""));
const searchBox = /** @type {HTMLInputElement} */ (byId("search"));
const sortBox = /** @type {HTMLSelectElement} */ (byId("sort"));
const results = byId("results");
const view = byId("view");

/** @type {Module[]} */
let found = [];
/** @type {Module | undefined} */
let chosen;

function showResults() {
  const { modules } = workspace;
  found = search(modules, searchBox.value, sortBox.value);
  byId("count").textContent = (found.length < modules.length ? `${number(found.length)} of ` : "") + count(modules.length, "module");
  results.replaceChildren();
  results.scrollTop = 0;
  if (found.length === 0) results.append(el("p.note", ["No module matches."]));
  growResults();
}

function growResults() {
  const order = sortBox.value;
  const start = results.querySelectorAll("a").length;
  for (const m of found.slice(start, start + listRows)) {
    const amount = order === "imports" || order === "importers" ? number(measures[order](m)) : m.ms !== undefined && duration(m.ms);
    results.append(moduleLink(m, amount && el("span.amount", [amount])));
  }
  markChosen();
}

// The list is one stop for the Tab key. The arrows move inside it.
function markChosen() {
  const rows = results.querySelectorAll("a");
  const stop = Math.max(0, found.slice(0, rows.length).findIndex((m) => m === chosen));
  rows.forEach((row, i) => {
    row.tabIndex = i === stop ? 0 : -1;
    if (found[i] === chosen) row.setAttribute("aria-current", "page");
    else row.removeAttribute("aria-current");
  });
}

function writeAddress() {
  const state = new URLSearchParams();
  if (chosen) state.set("module", chosen.key);
  if (searchBox.value) state.set("q", searchBox.value);
  if (sortBox.value !== "name") state.set("sort", sortBox.value);
  history.replaceState(null, "", `#${state}`);
}

// A link names only a module, so what the address leaves out of the search stays as it is.
function readAddress() {
  const state = new URLSearchParams(location.hash.slice(1));
  const query = state.get("q") ?? searchBox.value;
  const order = [...sortBox.options].find((option) => option.value === state.get("sort"))?.value ?? sortBox.value;
  if (query !== searchBox.value || order !== sortBox.value || !results.firstChild) {
    searchBox.value = query;
    sortBox.value = order;
    showResults();
  }
  const key = state.get("module") ?? "";
  chosen = workspace.modules.find((m) => m.key === key) ?? workspace.modules.find((m) => m.sources.includes(key));
  const missing = key && !chosen && el("p.notice", [`This workspace has no module ${key}.`]);
  view.replaceChildren(el("article", chosen ? moduleView(workspace, chosen) : [missing, ...overview(workspace)]));
  view.scrollTop = 0;
  document.title = `${chosen?.name ?? "Import graph"} · ${workspace.name}`;
  markChosen();
}

function navigate() {
  const fromList = byId("finder").contains(document.activeElement);
  readAddress();
  writeAddress();
  // The link that had the focus is gone, unless it is in the list. In a narrow window the list hides the view.
  const stacked = view.offsetLeft === 0;
  if (!fromList || stacked) view.querySelector("h1")?.focus({ preventScroll: true });
  if (stacked) view.scrollIntoView();
}

/** @param {KeyboardEvent} event */
function onKey(event) {
  if (event.ctrlKey || event.metaKey || event.altKey || event.isComposing) return;
  const focused = /** @type {HTMLElement} */ (event.target);
  const typing = focused === searchBox;
  const listed = results.contains(focused);
  const first = results.querySelector("a");
  if (event.key === "/" && !typing) {
    searchBox.focus();
    searchBox.select();
  } else if (event.key === "Escape" && focused !== sortBox) {
    searchBox.value = "";
    searchBox.focus();
    onSearch();
  } else if (event.key === "Enter" && typing) {
    first?.click();
  } else if (event.key === "ArrowDown" && typing) {
    first?.focus();
  } else if (event.key === "ArrowDown" && listed) {
    if (!focused.nextElementSibling) growResults();
    /** @type {HTMLElement | null} */ (focused.nextElementSibling)?.focus();
  } else if (event.key === "ArrowUp" && listed) {
    /** @type {HTMLElement} */ (focused.previousElementSibling ?? searchBox).focus();
  } else {
    return;
  }
  event.preventDefault();
}

function onSearch() {
  showResults();
  writeAddress();
}

function start() {
  const { name, modules, path } = workspace;
  byId("home").textContent = name;
  byId("totals").textContent = `${count(modules.length, "module")}, ${count(modules.reduce((n, m) => n + m.deps.size, 0), "import")}`;
  if (path.length === 0) sortBox.querySelector("[value=time]")?.remove();
  else byId("totals").after(el("span.legend.critical", ["marks the critical path"]));
  searchBox.addEventListener("input", onSearch);
  sortBox.addEventListener("change", onSearch);
  results.addEventListener("scroll", () => {
    if (results.scrollTop + 2 * results.clientHeight > results.scrollHeight) growResults();
  });
  document.addEventListener("keydown", onKey);
  window.addEventListener("hashchange", navigate);
  readAddress();
}

start();
