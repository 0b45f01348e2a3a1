// The link to widget.py, and the entry point for anywidget.

const SILENCE = 3000; // milliseconds without an acknowledgement, after which the kernel counts as away
const LONG_WORK = 45000; // the same, without the answer to an event that was acknowledged
const KEPT = "Run the cell again to go on: the clicks so far are kept.";
const GONE = `The kernel has been restarted or stopped, so this picker takes no more clicks. ${KEPT}`;
const SILENT = `The kernel does not answer. If it is running a cell, the clicks will follow. If it has stopped: ${KEPT}`;
const SLOW = `The kernel has not answered for a long time. It may still be at work. If it has stopped: ${KEPT}`;

class KernelLink {
  constructor(model) {
    this.model = model;
    this.unanswered = new Set(); // tokens, in order
    this.listeners = {
      "change:_frame": () => this.receive(model.get("_frame")),
      "msg:custom": ({ heard }) => this.unanswered.has(heard) && this.expect(LONG_WORK, SLOW),
      comm_live_update: () => this.report(GONE),
      "comm:close": () => this.report(GONE),
    };
    for (const [name, listener] of Object.entries(this.listeners)) model.on(name, listener);
    this.watchKernel();
  }

  // JupyterLab tells a widget of a restart, but not of a shutdown or a crash.
  watchKernel() {
    const kernel = this.model.widget_manager?.kernel;
    const onstatus = (_, status) => ["dead", "restarting", "autorestarting"].includes(status) && this.report(GONE);
    const ondisposed = () => this.report(GONE);
    kernel?.statusChanged?.connect(onstatus);
    kernel?.disposed?.connect(ondisposed);
    this.unwatch = () => {
      kernel?.statusChanged?.disconnect(onstatus);
      kernel?.disposed?.disconnect(ondisposed);
    };
  }

  report(trouble) {
    if (this.trouble === GONE && trouble) return;
    this.trouble = trouble;
    this.ontrouble?.(trouble);
  }

  expect(milliseconds, trouble) {
    clearTimeout(this.timer);
    if (this.trouble !== GONE) this.report(null);
    this.timer = setTimeout(() => this.report(trouble), milliseconds);
  }

  send(event) {
    if (!this.unanswered.size) this.expect(SILENCE, SILENT);
    this.unanswered.add(event.token);
    try {
      this.model.send(event);
    } catch {
      this.report(GONE);
    }
  }

  receive(frame) {
    // Frames may be merged on their way, so one answers the events before its own too.
    for (const token of this.unanswered.has(frame.token) ? this.unanswered : []) {
      this.unanswered.delete(token);
      if (token === frame.token) break;
    }
    clearTimeout(this.timer);
    this.report(null);
    if (this.unanswered.size) this.expect(LONG_WORK, SLOW);
    this.onframe?.(frame);
  }

  close() {
    clearTimeout(this.timer);
    this.unwatch();
    for (const [name, listener] of Object.entries(this.listeners)) this.model.off(name, listener);
  }
}

async function render({ model, el }) {
  const link = new KernelLink(model);
  const picker = await startPicker(el, model.get("_setup"), model.get("_frame"), link);
  return () => {
    link.close();
    picker?.close();
  };
}

export default { render };
