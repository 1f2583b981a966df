// The look of both PDFs, and the drawings of the decomposition.
#let ink = rgb("#1f4e79")
#let wash = rgb("#f1f4f8")

#let document-style(title, digest, body) = {
  set document(title: "Waitline: " + title, keywords: digest)
  set page(paper: "us-letter", margin: (x: 2.1cm, y: 2cm), numbering: "1")
  set text(size: 10.5pt, lang: "en")
  set par(leading: 0.55em, spacing: 0.9em)
  set heading(numbering: "1.1")
  show heading: set text(fill: ink)
  show heading.where(level: 1): set block(above: 1.5em, below: 0.8em)
  show link: set text(fill: ink)
  show raw.where(block: true): it => block(
    width: 100%, fill: wash, inset: 6pt, radius: 2pt,
    breakable: it.text.split("\n").len() > 60,
    { set par(leading: 0.45em); set text(size: 8pt); it },
  )
  show raw.where(block: false): it => if it.text.starts-with("-") { box(it) } else { it }
  show figure: set block(breakable: true)  // a long table runs on, and leaves no half-empty page
  show figure: it => {  // in a table, a shade tells one example from the next
    show raw.where(block: false): highlight.with(fill: luma(232), extent: 0.5pt)
    it
  }
  set table(
    inset: (x: 4pt, y: 3pt),
    stroke: (_, y) => (bottom: if y == 0 { 0.7pt + ink } else { 0.3pt + luma(200) }),
  )
  show table: set text(size: 9pt)
  show table.cell: set align(left)
  show table.cell.where(y: 0): strong

  page(numbering: none, {
    v(1cm)
    text(size: 30pt, weight: "bold", fill: ink)[Waitline]
    linebreak()
    text(size: 18pt, title)
    v(0.6cm)
    show outline.entry.where(level: 1): strong
    set text(size: 9.5pt)
    set par(leading: 0.45em)
    context columns(if query(heading).len() > 40 { 2 } else { 1 }, outline(depth: 2))  // on one page
  })
  body
}

// A function of a call tree in a box, with connectors down to those it calls.
#let branch(name, file, purpose, ..children) = {
  let height = 14pt
  let line-style = 0.6pt + ink
  let below = children.pos()
  set block(spacing: 0pt)
  block(height: height, width: 100%, align(horizon, grid(
    columns: (auto, 1fr), column-gutter: 4pt, align: horizon,
    box(fill: wash, stroke: line-style, radius: 2pt, inset: (x: 3pt, y: 2.4pt),
      text(size: 8.5pt, raw(name))),
    {
      set par(leading: 0.25em)
      text(size: 7.5pt)[#purpose.split(". ").first().trim(".") #text(fill: luma(110), file.split("/").last())]
    },
  )))
  for (index, child) in below.enumerate() {
    let last = index == below.len() - 1
    pad(left: 5pt, block(width: 100%, stroke: (left: if last { none } else { line-style }), {
      place(line(start: (0pt, -1.5pt), end: (0pt, height / 2), stroke: line-style))
      place(line(start: (0pt, height / 2), length: 7pt, stroke: line-style))
      pad(left: 7pt, child)
    }))
  }
}

// Stages from top to bottom. Each is a list of boxes, written "what: where".
#let flow(..stages) = align(center, block(breakable: false, stack(
  spacing: 3pt,
  ..stages.pos().map(stage => {
    let parts = if type(stage) == str { (stage,) } else { stage }
    grid(columns: parts.len(), column-gutter: 8pt, ..parts.map(part => {
      let (what, where) = part.split(": ")
      box(width: 15cm / parts.len(), fill: wash, stroke: 0.6pt + ink, radius: 2pt, inset: 4pt,
        text(size: 9pt)[*#what* #h(4pt) #where])
    }))
  }).intersperse(text(fill: ink, sym.arrow.b)),
)))

// Functions: rows of (name, purpose, inputs, output).
#let listing(..rows) = {
  let code(source) = text(size: 8pt, raw(source.replace(".", ".\u{200b}").replace("[", "[\u{200b}")))
  table(
    columns: (20fr, 34fr, 30fr, 16fr),
    table.header[Function][Purpose][Inputs][Output],
    ..rows.pos().map(((name, what, inputs, output)) => (
      code(name), text(size: 8pt, what), code(inputs), code(output),
    )).flatten(),
  )
}
