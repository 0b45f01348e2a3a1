// The browser's side of the talk with dialogue.py: events go out, and frames come back.
//
// A `link` carries them. It has `send(event)`, and calls its `onframe(frame)` and its `ontrouble(text or null)`.

const FINISH_DELAY = 120; // milliseconds without an event, after which the slow step is asked for

class Talk {
  constructor(link, frame, onchange) {
    Object.assign(this, { link, frame, onchange });
    // The mode and the label change here at once, and travel with each event.
    this.mode = frame.mode;
    this.label = frame.label;
    this.awaited = null; // the token of the last event, until a frame repeats it
    this.isBehind = false; // whether the frame is older than something that the user did
    this.trouble = null; // why no answer is to be expected
    this.onreply = new Map(); // by token
    link.onframe = (next) => this.receive(next);
    link.ontrouble = (text) => {
      if (text === this.trouble) return;
      this.trouble = text;
      onchange();
    };
  }

  // Something that the user did. `onreply` gets the frame that answers it.
  send(type, values = {}, onreply = null) {
    this.isBehind = true;
    this.ask(type, { mode: this.mode, label: this.label, ...values }, onreply);
  }

  // Something that the front end needs.
  ask(type, values = {}, onreply = null) {
    clearTimeout(this.finishing);
    this.awaited = Math.random().toString(36).slice(2);
    if (onreply) this.onreply.set(this.awaited, onreply);
    this.link.send({ type, token: this.awaited, ...values });
    this.onchange();
  }

  choose(choice) {
    Object.assign(this, choice);
    this.send("choose");
  }

  receive(frame) {
    this.frame = frame;
    if (frame.token === this.awaited) Object.assign(this, { awaited: null, isBehind: false });
    if (!this.isBehind) Object.assign(this, { mode: frame.mode, label: frame.label });
    clearTimeout(this.finishing);
    if (!this.awaited && !frame.isFinished) this.finishing = setTimeout(() => this.ask("finish"), FINISH_DELAY);
    this.onreply.get(frame.token)?.(frame);
    this.onreply.delete(frame.token);
    this.onchange();
  }
}
