// The card that answers a click: a tank's figures, or what reaches a spot.
const card = byId("card");
const spot = L.layerGroup().addTo(map);
const metresText = (metres) => `${Math.round(metres).toLocaleString(data.lang)}\u00a0m`;

function button(className, content, action, title) {
  const node = element("button", className, content);
  node.type = "button";
  if (title) {
    node.title = title;
    node.setAttribute("aria-label", title);
  }
  node.addEventListener("click", action);
  return node;
}

function table(rows) {
  const row = (cells) => element("tr", "", ...cells.map((cell) => element("td", "", cell)));
  return element("table", "", ...rows.map(row));
}

function closeCard() {
  card.hidden = true;
  spot.clearLayers();
}

function openCard(title, ...content) {
  closeCard();
  const heading = element("div", "top", element("h2", "", title), button("close", "×", closeCard, say.close));
  card.replaceChildren(heading, ...content.filter(Boolean));
  card.hidden = false;
  card.scrollTop = 0;
}

function scenarioLink(source, scenario, content) {
  return button("", content, () => choose({ source, phenomenon: scenario.phenomenon, effect: scenario.effect }));
}

function scenarioSection(source, scenario) {
  const rows = scenario.zones.map((zone) => {
    const level = levels.get(zone.zone);
    const name = level.short === zone.threshold ? "" : level.short;
    return [zoneSwatch(level, scenario.effect), name, zone.threshold, zone.text];
  });
  return element(
    "section",
    state.phenomenon === scenario.phenomenon && state.effect === scenario.effect ? "current" : "",
    element("h3", "", scenarioLink(source, scenario, data.phenomena[scenario.phenomenon])),
    element("p", "hint", fill(say.method, scenario)),
    table(rows),
    scenario.replaced && element("p", "hint", scenario.replaced),
    scenario.onset && element("p", "caution", scenario.onset),
    element("p", "", scenario.verdict, " ", element("b", "", fill(say.severity, scenario))),
    ...scenario.warnings.map((warning) => element("p", "caution", warning)),
    ...scenario.notes.map((note) => element("p", "hint", note)),
  );
}

function sourceCard(source) {
  const assumed = source.inputs.some(([, value]) => value.endsWith("*"));
  const leftOut = source.leftOut.map((reason) => element("p", "hint", reason));
  openCard(
    source.title,
    source.inputs.length && element("section", "inputs", table(source.inputs), assumed && element("p", "hint", say.assumed)),
    ...source.scenarios.map((scenario) => scenarioSection(source, scenario)),
    leftOut.length && element("section", "", element("h3", "", say.left_out), ...leftOut),
  );
  const current = card.querySelector(".current");
  if (current) card.scrollTop = current.offsetTop - card.firstChild.offsetHeight;
}

// Every scenario counts here, whatever the map is showing.
function hitsAt(point) {
  if (!data.sources) {
    return Object.keys(data.effects).flatMap((effect) => {
      const found = data.envelopes.filter((zone) => zone.effect === effect && reaches(zone, null, point));
      return found.length ? [{ effect, level: worstLevel(found), what: data.effects[effect] }] : [];
    });
  }
  return sources.flatMap((source) =>
    source.scenarios.flatMap((scenario) => {
      const found = scenario.zones.filter((zone) => reaches(zone, source.at, point));
      if (!found.length) return [];
      const what = scenarioLink(source, scenario, `${source.id} · ${data.phenomena[scenario.phenomenon]}`);
      const metres = source.shape ? 0 : metresBetween(source.at, point);
      return [{ effect: scenario.effect, level: worstLevel(found), what, metres }];
    }),
  );
}

function worstLevel(zones) {
  return zones.map((zone) => levels.get(zone.zone)).sort((a, b) => a.rank - b.rank)[0];
}

function spotCard(point) {
  const hits = hitsAt(point).sort((a, b) => a.level.rank - b.level.rank || a.metres - b.metres);
  const sections = [...new Set(hits.map((hit) => hit.level))].map((level) => {
    const rows = hits
      .filter((hit) => hit.level === level)
      .map((hit) => [zoneSwatch(level, hit.effect), hit.what, hit.metres ? metresText(hit.metres) : ""]);
    return element("section", "hits", element("h3", "", level.label), table(rows));
  });
  const summary = !hits.length ? say.clear : data.sources && fill(say.reached_by, { count: hits.length });
  const place = element("p", "hint", `${point[0].toFixed(5)}, ${point[1].toFixed(5)} (WGS 84)`);
  openCard(say.spot, element("section", "", summary && element("p", "", summary), place), ...sections);
  const look = { colour: "#fff", width: 2, dash: [] };
  L.circleMarker(point, { ...stroke(look, panes.marks), ...solid("#111"), radius: 6 }).addTo(spot);
}

// A tank is at least a few pixels wide to a finger. A bund is picked by its edge, as its inside is a spot.
function sourceAt(point) {
  const slack = 5 * metresPerPixel();
  const gap = (source) => metresBetween(source.at, point);
  const near = sources.filter((source) => !source.shape && gap(source) <= Math.max(source.radius || 0, slack));
  if (near.length) return near.sort((a, b) => gap(a) - gap(b))[0];
  const clicked = map.project(point);
  const touches = (ring) =>
    ring.slice(1).some((end, i) => L.LineUtil.pointToSegmentDistance(clicked, map.project(ring[i]), map.project(end)) < 3);
  return sources.find((source) => source.shape && ringsOf(source).some(touches));
}
