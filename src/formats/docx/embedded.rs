//! The files that a Word file takes in, and that Word converts on opening it.

use mail_parser::MessageParser;
use quick_xml::escape::partial_escape;

use crate::text::decode::decode;

/// A web page, a web archive or plain text as HTML. `None` for any other format.
pub fn as_html(name: &str, bytes: &[u8]) -> Option<String> {
    let (_, extension) = name.rsplit_once('.')?;
    let text = || decode(bytes, &mut Vec::new()).ok();
    match extension.to_lowercase().as_str() {
        "mht" | "mhtml" => {
            let archive = MessageParser::default().parse(bytes)?;
            Some(archive.body_html(0)?.into_owned())
        }
        "htm" | "html" | "xhtml" => text(),
        "txt" => Some(format!(
            "<p>{}",
            partial_escape(text()?).replace('\n', "<p>")
        )),
        // The Open XML SDK calls every such part `.dat` or `.bin`.
        _ => text().filter(|text| text.trim_start().starts_with('<') && !text.contains("<w:")),
    }
}
