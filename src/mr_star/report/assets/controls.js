// One clock for every replay and chart on the page.
const byId = (id) => document.getElementById(id);
const runs = DATA.runs.map(unpack);
const first = Math.min(...runs.map((run) => run.start));
const last = Math.max(first + 1, ...runs.map((run) => run.end));
const wall = runs.every((run) => String(run.wall?.shifts[0]) === String(runs[0].wall?.shifts[0])) && runs[0].wall;
const holders = (kind) => Array.from(document.querySelectorAll(kind));
const replays = holders(".replay").map((holder, run) => makeReplay(holder, runs[run], choose));
const charts = holders(".charts").flatMap((holder, run) => makeCharts(holder, runs[run], seek));
let now = first, shown = [0, -1], playing = null;

function seek(time) {
  now = Math.min(Math.max(time, first), last);
  if (now < shown[0] || now > shown[1]) redraw();
  byId("time").value = now;
  byId("clock").value = `${wall ? `${wallClock(wall, now, 60)}, ` : ""}${clock(now)} of ${clock(last)}`;
  for (const draw of replays) draw(now, byId("area").value);
  for (const chart of charts) chart.point(now);
}

function redraw() {
  const span = Math.min(Number(byId("window").value), last - first);
  const from = Math.max(Math.min(now - span / 4, last - span), first);
  shown = [from, from + span + 1e-6];
  for (const chart of charts) chart.redraw(from, from + span, byId("area").value);
}

function refresh() {
  redraw();
  seek(now);
}

function choose(name) {
  byId("area").value = name;
  refresh();
}

function play(on) {
  cancelAnimationFrame(playing);
  playing = null;
  byId("play").textContent = on ? "Pause" : "Play";
  if (!on) return;
  if (now >= last) seek(first);
  let before = null;
  playing = requestAnimationFrame(function frame(wall) {
    seek(now + Math.min((wall - (before ?? wall)) / 1000, 0.5) * Number(byId("speed").value));
    before = wall;
    if (now >= last) play(false);
    else playing = requestAnimationFrame(frame);
  });
}

const speeds = [1, 3, 10, 30, 100, 300, 1000, ...(last - first > 86400 ? [3000, 10000] : [])];
for (const speed of speeds) byId("speed").add(new Option(`${speed}×`, speed, false, speed === 30));
byId("window").add(new Option("the whole run", Infinity));
for (const [words, seconds] of [["a week", 604800], ["a day", 86400], ["6 hours", 21600], ["an hour", 3600], ["10 minutes", 600]]) {
  if (seconds < last - first) byId("window").add(new Option(words, seconds));
}
for (const name of new Set(runs.flatMap((run) => run.areas.map((area) => area.name)))) byId("area").add(new Option(name, name));
const chargerKey = runs.some((run) => run.chargers.length > 1) ? "charger" : runs[0].chargers[0].name;
legend(byId("legend"), [
  [DATA.colours.safe.at(-1), "fresh"], [DATA.colours.safe[2], "falling"], [DATA.colours.safe[0], "near its threshold"],
  [DATA.colours.critical, "critical"], [INK, chargerKey], ["", "◆ robot (hollow: out of work)"],
  ["", "tinted: its jurisdiction"], ["", "dashed: its surge cluster"],
  ...(runs.some((run) => run.lifts.length) ? [["", "▲ lift door"]] : []),
  ...(runs.some((run) => run.hasKeepout) ? [[DATA.colours.keepout, "striped: keep-out zone"]] : []),
  ...(runs.some((run) => run.hours.length) ? [["", "dotted rim: outside its hours"]] : []),
]);
Object.assign(byId("time"), { min: first, max: last, oninput: (event) => seek(Number(event.target.value)) });
byId("play").onclick = () => play(playing === null);
byId("names").onchange = (event) => document.body.classList.toggle("named", event.target.checked);
byId("window").onchange = byId("area").onchange = window.onresize = refresh;
for (const jump of holders(".jump")) {
  jump.onclick = () => {
    now = Number(jump.dataset.time);
    choose(jump.dataset.area);
    byId("over-time").scrollIntoView();
  };
}
refresh();
