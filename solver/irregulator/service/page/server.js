// Requests to /v1, with any access token. Addresses are relative, so a proxy may add a prefix.

// The reply, or an error with the `status` and the fields of the refusal. Without a status, nobody answered.
export async function call(path, method = "GET", body = undefined) {
  const headers = body ? { "Content-Type": "application/json" } : {};
  const token = sessionStorage.getItem("token");
  if (token) headers.Authorization = `Bearer ${token}`;
  const reply = await fetch(`v1/${path}`, { method, headers, body }).catch(() => {
    throw new Error("The server does not answer.");
  });
  if (reply.ok) return reply;
  const refusal = await reply.json().catch(() => ({ detail: `The server answered ${reply.status}.` }));
  if (reply.status === 401) dispatchEvent(new CustomEvent("tokenneeded", { detail: token }));
  throw Object.assign(new Error(refusal.cause ?? refusal.detail), refusal, { status: reply.status });
}

// Start a job. Only the server knows the grammar of names, so it says whether this one is a family.
export async function start(graph, options) {
  try {
    return await call("jobs", "POST", JSON.stringify({ ...graph, ...options, picture: true }));
  } catch (error) {
    if (!error.is_family) throw error;
    return call("formulas", "POST", JSON.stringify({ ...graph, ...options, pattern: true }));
  }
}
