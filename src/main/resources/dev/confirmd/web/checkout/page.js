// Keeps the page level with its invoice. The server words it all, and this takes over the parts that changed.

const POLL_MILLIS = 3000;
const SETTLED_POLL_MILLIS = 10000;
const PATIENCE_MILLIS = 20000;
const RETURN_MILLIS = 5000;

const byId = (id) => document.getElementById(id);
const stage = () => document.body.dataset.stage;
let endsAt;
let failures = 0;
let round = 0;
let timer;
let returning;
let hidingCopied;

/** By the server's count of what is left, since the visitor's clock may be wrong. */
function startCountdown() {
  const seconds = document.querySelector("[data-seconds]")?.dataset.seconds;
  endsAt = seconds === undefined ? undefined : Date.now() + 1000 * seconds;
  countDown();
}

function countDown() {
  if (endsAt === undefined) return;
  const left = Math.max(0, Math.round((endsAt - Date.now()) / 1000));
  const [hours, minutes] = [Math.floor(left / 3600), Math.floor(left / 60) % 60];
  const parts = hours >= 48 ? { day: Math.floor(hours / 24) } : hours > 0 ? { hour: hours, minute: minutes } : { minute: minutes, second: left % 60 };
  const inUnit = ([unit, count]) => count.toLocaleString(document.documentElement.lang, { style: "unit", unit });
  document.querySelector("[data-seconds]").textContent = Object.entries(parts).map(inUnit).join(" ");
  // Also if the server cannot be reached.
  byId("pay").hidden = left === 0;
}

function show(page) {
  const before = stage();
  for (const part of page.querySelectorAll("[data-live]")) {
    if (byId(part.id).innerHTML !== part.innerHTML) byId(part.id).replaceChildren(...part.childNodes);
  }
  document.title = page.title;
  document.body.dataset.stage = page.body.dataset.stage;
  startCountdown();
  // Only for one who saw it happen, so that the link can be opened again as a receipt.
  if (stage() === "paid" && before !== "paid") returning = setTimeout(() => stage() === "paid" && document.querySelector("#back a[data-automatic]")?.click(), RETURN_MILLIS);
}

async function refresh() {
  clearTimeout(timer);
  const mine = ++round;
  const page = await read().catch(() => undefined);
  if (mine !== round) return;
  if (page) show(page);
  failures = page ? 0 : failures + 1;
  byId("offline").hidden = failures < 2;
  if (!document.hidden) timer = setTimeout(refresh, ["paid", "expired"].includes(stage()) ? SETTLED_POLL_MILLIS : POLL_MILLIS);
}

async function read() {
  const reply = await fetch(location.pathname, { signal: AbortSignal.timeout?.(PATIENCE_MILLIS) });
  const page = new DOMParser().parseFromString(await reply.text(), "text/html");
  return reply.status < 500 && page.body.dataset.stage ? page : undefined;
}

async function copy(button) {
  const element = byId(button.dataset.copies);
  getSelection().selectAllChildren(element);
  // The clipboard's own interface is only there on https.
  const copied = navigator.clipboard ? await navigator.clipboard.writeText(element.textContent).then(() => true, () => false) : document.execCommand("copy");
  byId("copied").textContent = copied ? button.dataset.done : byId("copied").dataset.selected;
  clearTimeout(hidingCopied);
  hidingCopied = setTimeout(() => (byId("copied").textContent = ""), 4000);
}

document.addEventListener("click", ({ target }) => {
  if (target.dataset.copies) copy(target);
  if (target.id === "print") print();
});
// Whoever reads or prints the receipt is not taken away from it.
for (const type of ["pointerdown", "keydown", "beforeprint"]) addEventListener(type, () => clearTimeout(returning));
document.addEventListener("visibilitychange", () => document.hidden || refresh());
startCountdown();
setInterval(countDown, 1000);
timer = setTimeout(refresh, POLL_MILLIS);
