// Calls to the service. The key is kept for this tab only.

export const segment = encodeURIComponent;
export const key = {
  get: () => sessionStorage.getItem("key"),
  set: (value) => sessionStorage.setItem("key", value),
  forget: () => sessionStorage.removeItem("key"),
};

class Problem extends Error {
  constructor(status, detail, { read_as, errors } = {}) {
    super(detail);
    this.read_as = read_as;
    this.errors = errors;
    this.status = status;
  }
}

export function query(values) {
  const given = Object.entries(values).filter(([, value]) => value !== "" && value != null);
  return given.length ? `?${new URLSearchParams(given)}` : "";
}

async function send(method, path, body, headers = {}) {
  if (key.get()) headers = { ...headers, Authorization: `Bearer ${key.get()}` };
  const content =
    body === undefined || body instanceof Blob || body instanceof FormData
      ? body
      : JSON.stringify(body);
  const response = await fetch(`.${path}`, { method, headers, body: content }).catch(() => {
    throw new Problem(0, "The service does not answer. Check that it is running.");
  });
  if (response.ok) return response;
  const problem = await response.json().catch(() => ({}));
  throw new Problem(response.status, problem.detail ?? response.statusText, problem);
}

export async function call(method, path, body, headers) {
  const response = await send(method, path, body, headers);
  return response.status === 204 ? null : response.json();
}

export const get = (path) => call("GET", path);

export async function page(path) {
  const response = await send("GET", path);
  return { items: await response.json(), total: Number(response.headers.get("X-Total-Count")) };
}

export async function download(path, name) {
  const address = URL.createObjectURL(await (await send("GET", path)).blob());
  Object.assign(document.createElement("a"), { href: address, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(address), 60_000);
}

export async function runJob(path, body, onProgress) {
  let job = await call("POST", path, body, { Prefer: "respond-async" });
  while (job.state === "queued" || job.state === "running") {
    onProgress(job.progress, job.step);
    await new Promise((resolve) => setTimeout(resolve, 300));
    job = await get(`/jobs/${job.id}`);
  }
  if (job.error) throw new Problem(422, job.error.message);
  return job.result;
}
