// Requests to the daemon, with the token that this tab keeps.

export const TOKEN = "confirmd-token";

/** The token was not accepted. */
export class Refused extends Error {}

/** Gives the reply if it is a success, and otherwise fails with the daemon's own words. */
export async function request(path, options = {}) {
  const token = sessionStorage.getItem(TOKEN) ?? "";
  // Nothing else fits in a header, or can be a token.
  if (!/^[ -~]+$/.test(token)) throw new Refused();
  const reply = await fetch(path, { ...options, headers: { Authorization: `Bearer ${token}` } });
  if (reply.status === 401) throw new Refused("That token was not accepted.");
  if (!reply.ok) {
    const detail = await reply.json().then((problem) => problem.detail, () => `HTTP ${reply.status}`);
    throw Object.assign(new Error(detail), { status: reply.status });
  }
  return reply;
}

export const get = async (path, patienceMillis = 20000) => (await request(path, { signal: AbortSignal.timeout(patienceMillis) })).json();

export const post = async (path, body = {}) => (await request(path, { method: "POST", body: JSON.stringify(body) })).json();

/** Leaves out the parameters that are empty. */
export const query = (parameters) => new URLSearchParams(Object.entries(parameters).filter(([, value]) => value));
