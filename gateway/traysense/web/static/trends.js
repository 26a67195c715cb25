// Draws the trends. The gateway makes each figure; this only fits it to the screen.
import { Refusal, ask, refreshAll, repeat } from "./asking.js";

const address = document.querySelector("main").dataset.trends;
const subject = document.getElementById("subject");
const fault = document.getElementById("history-fault");
const drawn = new Map();

async function draw(trend) {
  const hours = document.querySelector("[name=hours]:checked").value;
  const text = await ask(`${address}?${new URLSearchParams({ of: trend.dataset.of ?? subject.value, hours })}`, 30);
  trend.classList.remove("outdated");
  if (drawn.get(trend) === text) return;
  drawn.set(trend, text);
  const { data, layout } = JSON.parse(text);
  const fitted = {
    ...layout,
    paper_bgcolor: "rgba(0, 0, 0, 0)",
    plot_bgcolor: "#f4f5f6",
    font: { size: 12 },
    margin: { l: 56, r: 12, t: 24, b: 36 },
    legend: { x: 1, xanchor: "right" },
    dragmode: false,
  };
  await Plotly.react(trend, data, fitted, { displayModeBar: false, responsive: true, doubleClick: false });
}

// Until the new figure comes, the old one must not pass for it.
function choose(trends) {
  for (const trend of trends) trend.classList.add("outdated");
  refreshAll();
}

subject.addEventListener("change", () => choose(document.querySelectorAll(".trend.main")));
document.getElementById("periods").addEventListener("change", () => choose(document.querySelectorAll(".trend")));

repeat(3, async () => {
  const trends = document.querySelectorAll(".trend");
  try {
    for (const trend of trends) await draw(trend);
    fault.hidden = true;
  } catch (error) {
    for (const trend of trends) trend.classList.add("outdated");
    fault.textContent = `The trends and logs are not up to date: ${error instanceof Refusal ? error.message : "no answer."}`;
    fault.hidden = false;
  }
});
