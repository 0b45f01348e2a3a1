// Starts a view in a page or in a notebook's output. Where that fails, the element keeps its picture, and says why.

async function inflated(value) {
  if (value === null || typeof value !== "object") return value;
  if (Array.isArray(value)) return Promise.all(value.map(inflated));
  if (typeof value.gzip === "string") {
    const text = atob(value.gzip);
    const bytes = new Uint8Array(text.length);
    for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
    const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
    return new DataView(await new Response(stream).arrayBuffer());
  }
  return Object.fromEntries(await inflated(Object.entries(value)));
}

async function start(key, { name, source, content }) {
  // Equal views have equal keys, so each script takes the elements that no other has.
  const hosts = [...document.querySelectorAll(`[data-meshcut="${key}"]:not([data-taken])`)];
  for (const host of hosts) {
    host.dataset.taken = "";
    host.style.visibility = "hidden";
  }
  try {
    if (!globalThis[name]) {
      const script = document.createElement("script");
      script.textContent = new TextDecoder().decode(await inflated(source));
      document.head.appendChild(script).remove();
    }
    for (const host of hosts) await globalThis[name].showView(host, await inflated(content));
  } catch (error) {
    const textContent = `Only the still picture is shown: the interactive view did not start (${error.message}).`;
    for (const host of hosts) host.append(Object.assign(document.createElement("p"), { textContent }));
  } finally {
    for (const host of hosts) host.style.visibility = "";
  }
}
