// Calling the routes, with progress and errors.

/** What is running now, if anything. Starting something else cancels it. */
let running = null;

/** Posts `fields` as a form if there are any. It throws the server's message, with the status as cause. */
async function request(path, fields = null) {
  const token = byId("token").value;
  const options = {
    headers: token ? { Authorization: `Bearer ${token}` } : {},
    signal: running?.signal,
  };
  if (fields) {
    options.method = "POST";
    options.body = new FormData();
    for (const [name, value] of Object.entries(fields)) {
      options.body.append(name, value);
    }
  }
  const response = await fetch(path, options).catch(() => {
    throw new Error("The server does not answer. Is `rhetor serve` still running?");
  });
  if (response.status === 401) {
    byId("token-field").hidden = false;
    byId("token").focus();
    throw new Error("Enter the server's token.");
  }
  if (!response.ok) {
    throw new Error((await response.json()).error, { cause: response.status });
  }
  return response;
}

function showWarnings(response) {
  const header = response.headers.get("rhetor-warning");
  const warnings = header ? header.split(", ").map(decodeURIComponent) : [];
  byId("warnings").textContent = warnings.join("\n");
}

/** Runs `work`, and shows its progress or its error. */
async function perform(activity, work) {
  running?.abort();
  const own = new AbortController();
  running = own;
  const start = Date.now();
  const showElapsed = () => {
    byId("elapsed").textContent = `${activity}… ${Math.round((Date.now() - start) / 1000)} s`;
  };
  showElapsed();
  const timer = setInterval(showElapsed, 1000);
  byId("working").hidden = false;
  byId("error").textContent = "";
  try {
    await work();
  } catch (error) {
    if (!own.signal.aborted) {
      byId("error").textContent = error.message;
      byId("error").scrollIntoView({ block: "nearest" });
    }
  }
  clearInterval(timer);
  if (running === own) {
    running = null;
    byId("working").hidden = true;
  }
}

byId("cancel").addEventListener("click", () => running?.abort());

