//! A page that shows where a document was cut.

use super::describe::Chunk;
use super::options::Chunking;
use crate::render::escape;
use crate::render::page::static_page;

pub fn write(id: &str, chunks: &[Chunk], chunking: &Chunking) -> String {
    let unit = chunking.unit.name();
    let mut body = format!(
        "<p class=\"summary\">Chunks: {}, of at most {} {unit}. The most central clause of each is \
         <b>bold</b>, and what it repeats is <span class=\"overlap\">grey</span>.</p>\n",
        chunks.len(),
        chunking.max_size
    );
    let mut previous_end = 0;
    for (chunk, number) in chunks.iter().zip(1..) {
        body += &format!(
            "<section>\n<h2>{number} <small>{} {unit}</small> <small><bdi>{}</bdi></small></h2>\n\
             <p dir=\"auto\">{}</p>\n</section>\n",
            chunk.size,
            escape(&chunk.headings.join(" › ")),
            marked_text(chunk, previous_end)
        );
        previous_end = chunk.range.end;
    }
    let title = if id.is_empty() { "Chunks" } else { id };
    static_page(title, include_str!("page.css"), &body)
}

fn marked_text(chunk: &Chunk, previous_end: usize) -> String {
    let (repeated, own) = chunk
        .text
        .split_at(previous_end.saturating_sub(chunk.range.start));
    let mut html = String::new();
    if !repeated.is_empty() {
        html += &format!("<span class=\"overlap\">{}</span>", shown(repeated));
    }
    let nucleus = chunk.nucleus.as_deref().unwrap_or_default();
    match own.split_once(nucleus).filter(|_| !nucleus.is_empty()) {
        Some((before, after)) => {
            html + &format!("{}<b>{}</b>{}", shown(before), shown(nucleus), shown(after))
        }
        None => html + &shown(own),
    }
}

fn shown(text: &str) -> String {
    escape(&text.replace("\r\n", "\n").replace('\t', "    "))
}
