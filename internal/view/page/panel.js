
// A file's text only ever becomes a text node, never markup.
function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children.filter(Boolean));
  return made;
}

function button(className, text, act) {
  const made = element("button", className, text);
  made.type = "button";
  made.addEventListener("click", act);
  return made;
}

// list shows some items, and more on request.
function list(items, show, className = "", step = 100) {
  const made = element("ul", className);
  const extend = (from) => {
    made.append(...items.slice(from, from + step).map((item) => element("li", "", ...show(item))));
    if (from + step >= items.length) return;
    const more = element("li", "", button("thing", `${items.length - from - step} more…`, () => {
      more.remove();
      extend(from + step);
      made.children[from + step].querySelector("button")?.focus();
    }));
    made.append(more);
  };
  extend(0);
  return made;
}

// folder makes its body when it is first opened.
function folder(title, makeBody, isOpen = false) {
  const made = element("details", "", element("summary", "", ...title));
  const fill = () => made.open && made.children.length === 1 && made.append(makeBody());
  made.addEventListener("toggle", fill);
  made.open = isOpen;
  fill();
  return made;
}

const faint = (text) => text && element("span", "faint", text);
const tag = (kind) => kind && element("span", "tag " + kind, kind);

// Panel is the text beside the drawing. It calls choose with the thing that the user picks.
class Panel {
  constructor(content, choose) {
    this.content = content;
    this.things = content.things ?? [];
    this.choose = choose;
    document.getElementById("sections").append(...this.#sections().filter(Boolean));
  }

  // search lists the things whose name or note has every word, the closest names first.
  search(query) {
    const results = document.getElementById("results");
    const wanted = query.trim().toLowerCase();
    if (!wanted) return results.replaceChildren();
    const words = wanted.split(/\s+/);
    const rank = ({ name }) => (name.toLowerCase() === wanted ? 0 : name.toLowerCase().includes(wanted) ? 1 : 2);
    const has = (thing) => words.every((word) => `${thing.kind} ${thing.name} ${thing.note ?? ""}`.toLowerCase().includes(word));
    const found = this.things.filter(has).sort((a, b) => rank(a) - rank(b));
    results.replaceChildren(found.length > 0 ? list(found, (t) => [tag(t.kind), ...this.#line(t)], "", 8) : faint("Nothing found"));
    results.parentElement.scrollTop = 0;
  }

  // show has the facts of a thing, or of none. Zoom is null for one that is not drawn.
  show(thing, zoom) {
    const card = document.getElementById("chosen");
    card.hidden = !thing;
    if (!thing) return card.replaceChildren();
    const parts = [
      button("", "Close", () => this.choose(null)),
      zoom && button("zoom", "Zoom to", zoom),
      tag(thing.kind),
      tag(thing.mark),
      element("h2", "", thing.name),
      element("p", "faint", thing.note),
      this.#facts(thing.facts ?? []),
    ];
    card.replaceChildren(...parts.filter(Boolean));
    card.scrollIntoView({ block: "nearest" });
  }

  #link(thing) {
    return button("thing", thing.name, (event) => {
      const wasInCard = event.target.closest("#chosen");
      this.choose(thing);
      if (wasInCard) wasInCard.focus();
    });
  }

  #line(thing) {
    return [tag(thing.mark), this.#link(thing), " ", faint(thing.note)];
  }

  #facts(facts) {
    return element("dl", "", ...facts.flatMap((fact) => {
      const links = fact.things && list(fact.things, (i) => [this.#link(this.things[i])], "inline", 24);
      const text = fact.url ? Object.assign(element("a", "", fact.text), { href: fact.url, rel: "noreferrer" }) : fact.text;
      return [element("dt", "", fact.name), element("dd", "", links, links && text && " ", text)];
    }));
  }

  #branch(part, amount, isOpen) {
    const title = [faint(amount && amount + " "), ...this.#line(part)];
    if (!part.components) return title;
    return [folder(title, () => list(part.components, (c) => this.#branch(this.things[c.part], c.amount, false)), isOpen)];
  }

  #entry(entry) {
    const link = entry.things && button("thing", "show", () => this.choose(this.things[entry.things[0]]));
    return [tag(entry.kind), entry.text, " ", link];
  }

  #part(part) {
    const facts = (part.facts ?? []).filter((fact) => fact.name === "Class" || fact.name === "Documents");
    return [...this.#line(part), element("ul", "", element("li", "", this.#facts(facts)))];
  }

  #relation({ name, text, things: [from, to] }) {
    return [this.#link(this.things[from]), " → ", this.#link(this.things[to]), " ", faint(text ? `${name}: ${text}` : name)];
  }

  #sections() {
    const { against, changes = [], titleBlock, roots, modules, relations, diagnostics } = this.content;
    const section = (title, items, show, isOpen) =>
      items?.length > 0 && folder([title + " ", faint(String(items.length))], () => list(items, show), isOpen);
    const ofKind = (kind) => this.things.filter((thing) => thing.kind === kind);
    const line = (thing) => this.#line(thing);
    const listChanges = () => (changes.length > 0 ? list(changes, (change) => this.#entry(change)) : faint("No change"));
    return [
      against && folder([`Changes since ${against} `, faint(String(changes.length))], listChanges, true),
      titleBlock && folder(["Title block"], () => this.#facts(titleBlock), !against),
      roots && folder(["Assembly tree"], () => list(roots, (i) => this.#branch(this.things[i], "", true)), ofKind("segment").length === 0),
      section("Connectors", ofKind("connector"), line),
      section("Wires", ofKind("wire"), line),
      section("Segments", ofKind("segment"), line),
      section("Fixings", ofKind("fixing"), line),
      section("Modules", modules, (i) => line(this.things[i])),
      section("Parts", ofKind("part"), (part) => this.#part(part), !roots),
      section("Documents", ofKind("document"), line, !roots),
      section("File relations", relations, (relation) => this.#relation(relation)),
      section("Diagnostics", diagnostics, (diagnostic) => this.#entry(diagnostic)),
    ];
  }
}
