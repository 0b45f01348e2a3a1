// The link to server.py, and the start of the command's page.

const HEARTBEAT = 2000; // milliseconds between the questions whether the command still runs
const ENDED =
  "The command has ended, so this page takes no more clicks. Run meshcut pick again: the clicks so far are kept.";

// The inverse of `encoded` in server.py.
function decoded(buffer) {
  const start = 4 + new DataView(buffer).getUint32(0, true);
  const header = new TextDecoder().decode(new Uint8Array(buffer, 4, start - 4));
  return JSON.parse(header, (_, value) =>
    value?.$bytes ? new DataView(buffer, start + value.$bytes[0], value.$bytes[1]) : value,
  );
}

class Refusal extends Error {}

// The token is the query of the page's own address.
async function request(path, options) {
  const response = await fetch(path + location.search, options);
  if (!response.ok) throw new Refusal(`The command refused that: ${response.statusText}.`);
  return decoded(await response.arrayBuffer());
}

class ServerLink {
  constructor(revision) {
    this.revision = revision;
    this.queue = Promise.resolve(); // one request at a time, so that events keep their order
    setInterval(() => this.enqueue(() => this.catchUp()), HEARTBEAT);
  }

  enqueue(task) {
    this.queue = this.queue
      .then(task)
      .catch((error) => this.ontrouble(error instanceof Refusal ? error.message : ENDED));
  }

  send(event) {
    const body = JSON.stringify(event);
    this.enqueue(async () => this.receive(await request("/event", { method: "POST", body })));
  }

  // The same address may be open in another tab.
  async catchUp() {
    if ((await request("/revision")).revision !== this.revision) this.receive((await request("/start")).frame);
  }

  // Apart from the request, so that a fault in showing the frame is not taken for the command's end.
  receive(frame) {
    this.revision = frame.revision;
    queueMicrotask(() => {
      this.ontrouble(null);
      this.onframe(frame);
    });
  }
}

const { setup, frame } = await request("/start");
const picker = await startPicker(document.getElementById("picker"), setup, frame, new ServerLink(frame.revision));
picker?.focus();
