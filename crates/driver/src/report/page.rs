//! Self-contained HTML, in which users' text stays text.

use dustfit_plot::escape;

const STYLE: &str = "body{font:15px/1.45 system-ui,sans-serif;max-width:56em;margin:2em auto;padding:0 1em;color:#222;background:#fff}\
h1{font-size:1.5em;overflow-wrap:anywhere}h2{font-size:1.15em;margin-top:1.8em}svg{max-width:100%;height:auto}\
div{overflow-x:auto}table{border-collapse:collapse;margin:1.2em 0 .5em;font-variant-numeric:tabular-nums}\
th,td{text-align:left;padding:.2em 1.4em .2em 0;border-bottom:1px solid #ddd}th{border-color:#222}\
.warnings{background:#fff4e0;border-left:4px solid #e69f00;padding:.6em 1em .6em 2em}pre{background:#f5f5f5;padding:1em;overflow-x:auto}";

/// `body` is markup.
pub(crate) fn document(title: &str, body: &[String]) -> String {
    let title = escape(title);
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>{title}</title>\n<style>{STYLE}</style>\n</head>\n<body>\n<h1>{title}</h1>\n{}\n</body>\n</html>\n",
        body.join("\n")
    )
}

pub(crate) fn element(tag: &str, text: &str) -> String {
    format!("<{tag}>{}</{tag}>", text.lines().map(escape).collect::<Vec<_>>().join("\n"))
}

/// Nothing, if there are no items.
pub(crate) fn list(class: &str, items: &[String]) -> String {
    let items: String = items.iter().map(|item| element("li", item)).collect();
    if items.is_empty() { items } else { format!("<ul class=\"{class}\">{items}</ul>") }
}

/// The first row holds the headings.
pub(crate) fn table(rows: &[Vec<String>]) -> String {
    let row = |(i, cells): (usize, &Vec<String>)| {
        format!(
            "<tr>{}</tr>\n",
            cells
                .iter()
                .map(|cell| element(if i == 0 { "th" } else { "td" }, cell))
                .collect::<String>()
        )
    };
    format!("<div><table>\n{}</table></div>", rows.iter().enumerate().map(row).collect::<String>())
}
