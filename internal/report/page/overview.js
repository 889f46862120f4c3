// The view of the whole workspace.

const rankingRows = 10;

/**
 * @param {Model} model
 * @returns {Child[]}
 */
function overview(model) {
  const { modules, path } = model;
  const heading = el("h1", ["Overview"], { tabindex: -1 });
  if (modules.length === 0) return [heading, el("p.notice", ["This workspace has no modules."])];
  const built = path.length > 0;
  return [
    heading,
    ...(built ? buildSummary(model) : [timesAdvice()]),
    el("div.pair", [
      built
        ? ranking("slowest", "Slowest modules", "Time", modules, measures.time, duration)
        : ranking("most-imports", "Most imports", "Imports", modules, measures.imports, number),
      ranking("most-imported", "Most imported", "Importers", modules, measures.importers, number),
    ]),
    packageTable(model),
  ];
}

/**
 * @param {Model} model
 * @returns {Child[]}
 */
function buildSummary(model) {
  const { modules, steps, path } = model;
  const work = totalTime(steps);
  const length = totalTime(path);
  const untimed = modules.filter((m) => m.ms === undefined).length;
  const severalActions = steps.some((s) => s.action !== steps[0].action);
  /** @param {Step} step */
  const label = (step) => {
    const action = severalActions && el("span.tag", [step.action]);
    return step.owner ? moduleLink(step.owner, action) : el("span.module", [shortenable(step.name ?? ""), action]);
  };
  return [
    untimed > 0 && el("p.notice", [
      `No time for ${number(untimed)} of ${count(modules.length, "module")}, so a whole build takes longer than is shown. Run `,
      el("code", ["nyala build"]), " and write this page again.",
    ]),
    figures([
      ["Total work", duration(work), `${count(steps.filter((s) => s.passed).length, "step")}, each as it last ran`],
      ["Critical path", duration(length), `${count(path.length, "step")}, one after another`],
      ["Best speed-up", `${(length ? work / length : 1).toFixed(1)}×`, "however many cores there are"],
    ]),
    section("path", "Critical path", [
      el("p.note", ["The longest chain of steps that wait for each other. More cores cannot shorten it."]),
      timeline(model, path, "Module", label),
    ]),
  ];
}

/**
 * @param {string} id
 * @param {string} title
 * @param {string} unit
 * @param {Module[]} modules
 * @param {(m: Module) => number} measure
 * @param {(value: number) => string} show
 */
function ranking(id, title, unit, modules, measure, show) {
  const top = ranked(modules, measure).slice(0, rankingRows).filter((m) => measure(m) > 0);
  return top.length > 0 && section(id, title, [
    table([["Module", "wide"], ["", "gauge"], [unit, "amount"]], top.map((m) => [
      moduleLink(m), bar(0, measure(m), measure(top[0]), m.critical), show(measure(m)),
    ])),
  ]);
}

/** @param {Model} model */
function packageTable(model) {
  const members = new Map(model.packages.map((p) => [p, /** @type {Module[]} */ ([])]));
  for (const m of model.modules) members.get(m.pkg)?.push(m);
  return section("packages", "Packages", [
    table(withTime(model, [["Package", "text"], ["Directory", "text"], ["Language", "text"], ["Modules", "amount"]]),
      [...members].map(([p, modules]) => [
        p.name, p.dir, p.language, number(modules.length),
        duration(modules.some((m) => m.ms !== undefined) ? totalTime(modules) : undefined),
      ])),
  ]);
}
