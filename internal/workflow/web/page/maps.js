// The campaign's trend and maps.
import { html, live, paragraphs, setText } from "./dom.js";
import { ask, store } from "./store.js";

function figure(map) {
  return html("figure", {},
    html("img", { src: `maps/${map.number}/surface.svg?${store.plan.key}`, alt: `Map ${map.number}`, loading: "lazy", width: 400, height: 344 }),
    html("figcaption", {}, paragraphs([map.caption, map.note].filter(Boolean)),
      map.report && html("a", { class: "button", href: `maps/${map.number}/report.html` }, `Report on map ${map.number}`)));
}

export function mapsView() {
  const advice = html("p", { class: "advice" }, "Loading");
  const findings = html("div");
  const figures = html("div", { class: "figures" });
  let asked = "";

  function show(history) {
    setText(advice, history.advice);
    findings.replaceChildren(...paragraphs(history.findings, "caution"));
    if (!history.maps || figures.hasChildNodes()) return; // a new map brings a new plan, and so a new view
    figures.append(
      html("figure", {}, html("img", { src: `trend.svg?${store.plan.key}`, alt: "The rms by round", width: 400, height: 280 }),
        html("figcaption", {}, paragraphs([`By round: ${history.rounds.join(" → ")}.`, "Every map has the colour scale of the first."]))),
      ...history.maps.map(figure));
  }

  async function update() {
    if (asked === store.revision) return;
    asked = store.revision;
    try {
      const { status, text } = await ask("api/history");
      if (status === 200) show(JSON.parse(text));
      else setText(advice, text);
    } catch {
      asked = "";
    }
  }
  return [html("h1", {}, store.plan.antenna || "Campaign"), live(advice, update), findings, figures];
}
